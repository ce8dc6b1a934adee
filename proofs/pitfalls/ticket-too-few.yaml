# With fewer tickets than threads, the third draws the first one's ticket and both enter.
version: 1
extends: ../ticket-no-starvation.yaml
replace: |
  func after(ticket Ticket) Ticket { return ticket%2 + 1 }
leads-to: {}
expect: invariant
