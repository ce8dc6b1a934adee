// Command moverd serves the five generated systems over HTTP.
package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/movercheck/movercheck/internal/daemon"
)

const (
	exitFailed   = 1
	exitBadInput = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal lets requests finish. A second one ends the process at once.
	context.AfterFunc(ctx, stop)
	relaxCollector()
	os.Exit(run(ctx, os.Args[1:]))
}

func run(ctx context.Context, args []string) int {
	config, proceed, err := parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "moverd: %v\nRun moverd --help for usage.\n", err)
		return exitBadInput
	}
	if !proceed {
		return 0
	}
	logger := slog.New(slog.NewTextHandler(os.Stderr, nil))
	slog.SetDefault(logger) // the storage logs there
	d, err := daemon.Open(config, logger)
	if err == nil {
		err = d.Run(ctx)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "moverd:", err)
		return exitFailed
	}
	return 0
}
