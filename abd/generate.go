package abd

//go:generate go run github.com/movercheck/movercheck/cmd/movercheck gen ../proofs/abd.yaml
