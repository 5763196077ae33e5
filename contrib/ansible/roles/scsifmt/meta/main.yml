galaxy_info:
  author: The scsifmt project
  description: Low-level formats SCSI disks, chosen by serial number
  license: BSD-2-Clause
  min_ansible_version: "2.14"
dependencies: []
