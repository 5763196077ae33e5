- name: Name the drives that cannot be judged yet
  ansible.builtin.debug:
    msg: "Still at work, so a real run would wait for: {{ _scsifmt_working | join(', ') }}"
  when: _scsifmt_working | length > 0

- name: Plan the formats
  ansible.builtin.command:
    argv: "{{ _scsifmt_format + ['--dry-run', '--'] + _scsifmt_idle }}"
  register: _scsifmt_dry_run
  check_mode: false
  changed_when: false
  failed_when: false
  when: _scsifmt_idle | length > 0
