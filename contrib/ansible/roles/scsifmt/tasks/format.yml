# Whatever comes of that work, --if-needed then judges the drive as it is.
- name: Wait for drives that are at work
  ansible.builtin.command:
    argv: "{{ [scsifmt_program, 'status', '--watch', '--progress=none', '--'] + _scsifmt_working }}"
  async: "{{ scsifmt_timeout_seconds }}"
  poll: "{{ scsifmt_poll_seconds }}"
  changed_when: false
  failed_when: false
  when: _scsifmt_working | length > 0

# Without polling, so that every host starts, however few forks there are.
- name: Start the formats
  ansible.builtin.command:
    argv: "{{ ['flock', scsifmt_lock_file] + _scsifmt_format + ['--yes', '--'] + _scsifmt_devices }}"
  async: "{{ scsifmt_timeout_seconds }}"
  poll: 0
  register: _scsifmt_job
  changed_when: false

- name: Let the formats finish
  ansible.builtin.import_tasks: wait.yml

- name: Fetch the result
  ansible.builtin.async_status:
    jid: "{{ _scsifmt_job.ansible_job_id }}"
  register: _scsifmt_run
  until: _scsifmt_run.finished
  retries: "{{ scsifmt_timeout_seconds | int // scsifmt_poll_seconds | int }}"
  delay: "{{ scsifmt_poll_seconds }}"
  changed_when: false
  failed_when: false

- name: Remove the job's file
  ansible.builtin.async_status:
    jid: "{{ _scsifmt_job.ansible_job_id }}"
    mode: cleanup
