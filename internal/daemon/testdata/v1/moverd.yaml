# Every key of version 1. This file never changes: a new version gets a new one.
version: 1
listen: 127.0.0.1:8081
data: /var/lib/moverd
cluster: prod
member: 1
peers: [127.0.0.1:7000, 127.0.0.1:7001, 127.0.0.1:7002]
peer-listen: localhost:7001
ring: [2, 5]
timeout: 1500ms
tls-cert: member.pem
tls-key: member.key
tls-ca: ca.pem
insecure: false
