package main

import (
	"context"
	"errors"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/queue"
)

const maxJobs = 1024

func (s *session) addQueueFlags(command *cobra.Command, purpose string) {
	flags := command.Flags()
	flags.StringVar(&s.queue.URL, "nats", "", "the `URL` of a NATS server with JetStream, "+purpose)
	flags.StringVar(&s.queue.Credentials, "nats-creds", "", "a NATS credentials `file`")
	flags.StringVar(&s.queue.CA, "nats-ca", "", "the `file` of the authority that signed the NATS server's certificate")
	flags.StringVar(&s.queue.Cert, "nats-cert", "", "the `file` of a client certificate for NATS")
	flags.StringVar(&s.queue.Key, "nats-key", "", "the `file` of that certificate's key")
	command.MarkFlagsRequiredTogether("nats-cert", "nats-key")
}

// connect returns nil, and sets the status, if the queue cannot be reached.
func (s *session) connect(ctx context.Context) *queue.Queue {
	q, err := queue.Connect(ctx, s.queue)
	if err != nil {
		s.failed(diag.Errorf(diag.Pos{}, "movercheck: %v", err))
	}
	return q
}

func addWorkers(ctx context.Context, s *session, root *cobra.Command) {
	s.addQueueFlags(root, "whose workers decide the obligations")
	root.MarkFlagsMutuallyExclusive("nats", "shard")
	root.MarkFlagsMutuallyExclusive("nats", "dump-smt")
	var jobs int
	command := &cobra.Command{
		Use: "worker --nats URL", Short: "Decide obligations for checks that run with --nats",
		Long: "Decide obligations for checks that run with --nats, until interrupted.\n" +
			"Run it in a checkout of its own, in the folder from which the checks name their proofs.",
		Args: func(command *cobra.Command, args []string) error {
			if jobs < 1 || jobs > maxJobs {
				return errors.New("--jobs must be from 1 to 1024")
			}
			return errors.Join(cobra.NoArgs(command, args), s.settle())
		},
		Run: func(*cobra.Command, []string) {
			q := s.connect(ctx)
			if q == nil {
				return
			}
			defer q.Close()
			worker := &check.Worker{Options: s.options}
			if err := q.Serve(ctx, jobs, worker.Decide); err != nil && ctx.Err() == nil {
				s.failed(diag.Errorf(diag.Pos{}, "movercheck: cannot take work from NATS: %v", err))
			}
		},
	}
	s.addQueueFlags(command, "from which work comes")
	command.Flags().IntVar(&jobs, "jobs", runtime.GOMAXPROCS(0), "how many obligations to decide at a time")
	root.AddCommand(command)
}
