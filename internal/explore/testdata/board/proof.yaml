# Refuted, since Peek does not hold the lock.
version: 1
model: .
scope:
  Thread: 2
  Note: ["", "\"><script>window.hacked = 'value'</script>"]
search: {clients: 2, calls: 1}
layers:
  - name: board
    movers: {Acquire: right, Release: left, Peek: right, Pin: both}
