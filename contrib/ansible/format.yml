# ansible-playbook -i inventory.yml format.yml --check     shows what would be erased
# ansible-playbook -i inventory.yml format.yml             erases it
- name: Format the listed drives
  hosts: storage
  become: true
  gather_facts: false
  roles:
    - scsifmt
