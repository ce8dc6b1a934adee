package counter

//go:generate go run github.com/movercheck/movercheck/cmd/movercheck gen ../../proofs/counter.yaml
