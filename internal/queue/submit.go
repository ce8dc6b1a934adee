package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// submission is a run of jobs on their way.
type submission struct {
	*Queue
	run     string
	open    map[int][]byte
	finish  func(job int, result []byte)
	heard   bool
	refusal string
	// stuckSince is when a job was first refused, if none has been worked on since.
	stuckSince time.Time
}

// Submit queues jobs, and calls finish once for each with its result. It returns an
// error if some are left when ctx ends, or if for a while workers have only refused them.
func (q *Queue) Submit(ctx context.Context, all [][]byte, finish func(job int, result []byte)) error {
	s := &submission{Queue: q, run: rand.Text(), open: map[int][]byte{}, finish: finish}
	for i, job := range all {
		s.open[i] = job
	}
	inbox, err := q.conn.SubscribeSync(news + s.run + ".*.*")
	if err != nil {
		return err
	}
	defer s.withdraw(ctx, inbox)
	var trouble error
	for published := int64(-1); len(s.open) > 0; {
		// While this side was cut off, workers may have dropped its jobs as nobody's.
		if connection := q.reconnected.Load(); published != connection {
			if trouble = s.publish(ctx); trouble == nil {
				published = connection
			}
		}
		wait, cancel := context.WithTimeout(ctx, heartbeat)
		message, err := inbox.NextMsgWithContext(wait)
		cancel()
		switch {
		case err == nil:
			s.hear(message)
		case ctx.Err() != nil && trouble != nil:
			return fmt.Errorf("%w, and the work could not be queued: %w", context.Cause(ctx), trouble)
		case ctx.Err() != nil && !s.heard:
			return fmt.Errorf("%w, and no worker had answered", context.Cause(ctx))
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !errors.Is(err, context.DeadlineExceeded):
			return fmt.Errorf("the connection to NATS failed: %w", err)
		}
		if !s.stuckSince.IsZero() && time.Since(s.stuckSince) > silence+heartbeat {
			return fmt.Errorf("the workers refuse it: %s", s.refusal)
		}
	}
	return nil
}

func (s *submission) publish(ctx context.Context) error {
	if _, err := s.stream(ctx); err != nil {
		return err
	}
	for i, left := 0, len(s.open); left > 0; i++ {
		if job, open := s.open[i]; open {
			if _, err := s.js.Publish(ctx, fmt.Sprintf("%s%s.%d", jobs, s.run, i), job); err != nil {
				return err
			}
			left--
		}
	}
	return nil
}

func (s *submission) hear(message *nats.Msg) {
	number, kind, _ := strings.Cut(strings.TrimPrefix(message.Subject, news+s.run+"."), ".")
	job, err := strconv.Atoi(number)
	_ = message.Respond(nil) // if this is lost, the job is only done again
	if _, open := s.open[job]; err != nil || !open {
		return
	}
	switch s.heard = true; kind {
	case done:
		delete(s.open, job)
		s.finish(job, message.Data)
		s.stuckSince = time.Time{}
	case working:
		s.stuckSince = time.Time{}
	case refused:
		if s.refusal = string(message.Data); s.stuckSince.IsZero() {
			s.stuckSince = time.Now()
		}
	}
}

// withdraw spares the workers what is left. They would drop it anyway, since nobody listens for its news.
func (s *submission) withdraw(ctx context.Context, inbox *nats.Subscription) {
	_ = inbox.Unsubscribe()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), heartbeat)
	defer cancel()
	if stream, err := s.js.Stream(ctx, streamName); err == nil {
		_ = stream.Purge(ctx, jetstream.WithPurgeSubject(jobs+s.run+".*"))
	}
}
