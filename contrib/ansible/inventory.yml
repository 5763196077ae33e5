# An example. Quote serials: YAML reads 0012345 as a number.
storage:
  vars:
    scsifmt_block_size: 512
  hosts:
    shelf1.example.com:
      scsifmt_serials: ["YHJ2K4", "YHJ2L9"]
    shelf2.example.com:
      scsifmt_serials: ["Z1Z0A7QD"]
      scsifmt_block_size: 4096
