- name: Keep the result
  ansible.builtin.set_fact:
    scsifmt_drives: "{{ _scsifmt_document.drives }}"

- name: Report each drive
  ansible.builtin.debug:
    msg: "{{ item.serial }} ({{ item.device }}): {{ item.result }}. {{ item.plan.summary | default('') }}"
  loop: "{{ scsifmt_drives }}"
  loop_control:
    label: "{{ item.device }}"
  changed_when: item.changed or item.result == 'planned'

- name: Require success
  ansible.builtin.assert:
    quiet: true
    that: _scsifmt_outcome is skipped or _scsifmt_outcome.rc | default(-1) == 0
    fail_msg: >-
      {{ _scsifmt_outcome.stderr_lines | default([]) | select('match', 'scsifmt: ') | join(' ')
         or _scsifmt_outcome.stderr | default('') or _scsifmt_outcome.msg | default('no result') }}
