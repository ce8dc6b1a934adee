package queue

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// Handler does a job of a run. An error leaves the job to other workers.
// A result that is too large for the server arrives empty, since no other worker's would fit.
type Handler func(ctx context.Context, run string, job []byte) (result []byte, err error)

// Serve does up to slots jobs at a time until ctx ends, and hands back those that it has not finished.
func (q *Queue) Serve(ctx context.Context, slots int, handle Handler) error {
	if _, err := q.consumer(ctx); err != nil {
		return err
	}
	slog.Info("waiting for work", "slots", slots)
	var serving errgroup.Group
	for range slots {
		serving.Go(func() error {
			for ctx.Err() == nil {
				if err := q.serveWhileWell(ctx, handle); q.conn.IsClosed() {
					return errors.Join(nats.ErrConnectionClosed, q.conn.LastError())
				} else if ctx.Err() == nil {
					slog.Warn("cannot fetch work, and will try again", "error", err)
					pause(ctx)
				}
			}
			return nil
		})
	}
	return serving.Wait()
}

func (q *Queue) consumer(ctx context.Context) (jetstream.Consumer, error) {
	stream, err := q.stream(ctx)
	if err != nil {
		return nil, err
	}
	return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: silence, MaxAckPending: -1, MaxWaiting: 1 << 14,
	})
}

// serveWhileWell opens the consumer anew after each lull, since the server may have come back without it.
func (q *Queue) serveWhileWell(ctx context.Context, handle Handler) error {
	for {
		consumer, err := q.consumer(ctx)
		for err == nil {
			var message jetstream.Msg
			wait, cancel := context.WithTimeout(ctx, silence)
			message, err = consumer.Next(jetstream.FetchContext(wait))
			if cancel(); err == nil {
				q.serveOne(ctx, message, handle)
			}
		}
		if ctx.Err() != nil || !errors.Is(err, nats.ErrTimeout) && !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
	}
}

func (q *Queue) serveOne(ctx context.Context, message jetstream.Msg, handle Handler) {
	name := strings.TrimPrefix(message.Subject(), jobs)
	run, _, _ := strings.Cut(name, ".")
	job, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	tell := func(kind string, body []byte) error {
		wait, cancel := context.WithTimeout(job, silence/2)
		defer cancel()
		_, err := q.conn.RequestWithContext(wait, news+name+"."+kind, body)
		if errors.Is(err, nats.ErrNoResponders) {
			abandon(err)
		}
		return err
	}
	var result []byte
	err := tell(taken, nil)
	if err == nil {
		go func() {
			for pause(job) {
				_ = errors.Join(message.InProgress(), tell(working, nil)) // a lost beat only repeats the job
			}
		}()
		if result, err = handle(job, run, message.Data()); err == nil && job.Err() == nil {
			if err = tell(done, result); errors.Is(err, nats.ErrMaxPayload) {
				slog.Warn("a result is too large for the server, so the check will do the job itself", "bytes", len(result))
				err = tell(done, nil)
			}
		}
	}
	switch {
	case errors.Is(context.Cause(job), nats.ErrNoResponders):
		slog.Info("dropped a job whose check has ended")
		_ = message.Ack()
	case ctx.Err() != nil:
		_ = errors.Join(message.Nak(), q.conn.FlushTimeout(heartbeat))
	case err != nil:
		slog.Warn("left a job to others", "reason", err)
		_ = errors.Join(tell(refused, []byte(err.Error())), message.Nak())
		abandon(nil)
		pause(ctx) // or it would snatch the job back from them
	default:
		_ = message.Ack()
	}
}

// pause waits for one heartbeat, and reports whether ctx has lasted.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(heartbeat):
		return true
	}
}
