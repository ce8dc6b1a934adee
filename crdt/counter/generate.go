package counter //nolint:revive // service.gen.go has the package comment

//go:generate go run github.com/movercheck/movercheck/cmd/movercheck gen ../../proofs/counter.yaml
