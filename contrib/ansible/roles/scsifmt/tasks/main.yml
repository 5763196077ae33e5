- name: Format the listed drives
  when: scsifmt_serials != []
  block:
    - name: Find the drives
      ansible.builtin.import_tasks: find.yml
      # A mistake in the inventory stops the whole fleet before any format.
      any_errors_fatal: true

    - name: Format them, or predict that
      ansible.builtin.include_tasks: "{{ 'predict.yml' if ansible_check_mode else 'format.yml' }}"

    - name: Report
      ansible.builtin.import_tasks: report.yml
