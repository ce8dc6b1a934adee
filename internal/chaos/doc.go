// Package chaos tests three real moverd processes under kills, partitions, delays and duplicates.
// It has only tests:
//
//	go test ./internal/chaos -v
//	go test ./internal/chaos -v -run TestChaos -timeout 1h -chaos.rounds 30 -chaos.seed 7
package chaos
