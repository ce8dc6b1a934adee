package lww

//go:generate go run github.com/movercheck/movercheck/cmd/movercheck gen ../../proofs/lww.yaml
