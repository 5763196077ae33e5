# Waits until no format of this role runs on the host. Ansible's own polling rides out a lost
# connection, which a loop of async_status does not.
- name: Look for a running format
  ansible.builtin.command:
    argv: [flock, --nonblock, "{{ scsifmt_lock_file }}", "true"]
  register: _scsifmt_lock
  changed_when: false
  failed_when: _scsifmt_lock.rc not in [0, 1]
  when: not ansible_check_mode

- name: Wait for the running format
  ansible.builtin.command:
    argv: [flock, "{{ scsifmt_lock_file }}", "true"]
  async: "{{ scsifmt_timeout_seconds }}"
  poll: "{{ scsifmt_poll_seconds }}"
  changed_when: false
  when: not ansible_check_mode and _scsifmt_lock.rc == 1
