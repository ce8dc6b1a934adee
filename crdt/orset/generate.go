package orset

//go:generate go run github.com/movercheck/movercheck/cmd/movercheck gen ../../proofs/orset.yaml
