package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"
)

const (
	joinAttempt   = time.Second // after which /healthz can say what the member waits for
	joinReminder  = 30 * time.Second
	watchInterval = 250 * time.Millisecond
)

// supervise starts the members, and stops the daemon if one of them cannot start or stops for good.
func (d *Daemon) supervise(ctx context.Context) {
	// One after another will do, since a member lets others join before it has started.
	for _, m := range d.members {
		if err := m.join(ctx, d.logger); err != nil {
			if ctx.Err() == nil {
				d.fail(m.blame(err))
			}
			return
		}
	}
	close(d.ready)
	d.logger.Info("ready")

	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(watchInterval):
		}
		for _, m := range d.members {
			if err := m.node.Err(); err != nil {
				d.fail(m.blame(err))
				return
			}
		}
	}
}

// join starts the member, however long its peers take to come up.
func (m *member) join(ctx context.Context, logger *slog.Logger) error {
	var reminded time.Time
	for {
		attempt, cancel := context.WithTimeout(ctx, joinAttempt)
		err := m.node.Start(attempt)
		cancel()
		if ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		m.obstacle.Store(&err)
		if time.Since(reminded) > joinReminder {
			logger.Warn("waiting to join; start the other members", "member", m.number, "reason", err)
			reminded = time.Now()
		}
	}
}

// health says why a member of this process is not serving, or is nil if they all are.
func (d *Daemon) health() error {
	for _, m := range d.members {
		err := m.node.Err()
		if err == nil {
			continue
		}
		select {
		case <-d.ready:
			return fmt.Errorf("member %d has stopped: %w", m.number, err)
		default:
		}
		if obstacle := m.obstacle.Load(); obstacle != nil {
			err = *obstacle
		}
		return fmt.Errorf("member %d is still joining: %w", m.number, err)
	}
	return nil
}
