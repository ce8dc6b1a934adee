// Command bench measures movercheck beside its peers, in one run on one machine.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var s settings
	service := &cobra.Command{
		Use: "service", Short: "Three moverd processes, then three etcd members, under the same load", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return compareServices(ctx, s) },
	}
	memory := &cobra.Command{
		Use: "memory", Short: "The memory of three moverd processes as they fill with two million keys", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return measureMemory(ctx, s) },
	}
	checker := &cobra.Command{
		Use: "checker", Short: "movercheck, then Spin, on the same protocols", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return compareCheckers(ctx, s) },
	}
	checker.Flags().StringSliceVar(&s.rows, "rows", rowNames(anyRow), "what to measure")
	service.Flags().DurationVar(&s.duration, "duration", 5*time.Second, "how long each load runs")
	root := &cobra.Command{Use: "bench", SilenceUsage: true, SilenceErrors: true}
	root.PersistentFlags().StringVar(&s.dir, "dir", "", "where the data goes; it should be on a real disk (default: the temporary folder)")
	root.AddCommand(checker, service, memory)
	err := root.Execute()
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

type settings struct {
	duration time.Duration
	dir      string
	rows     []string
}
