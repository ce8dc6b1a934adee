// Package queue hands jobs to a pool of workers through NATS JetStream. It does not look inside them.
//
// A job waits in a stream until a worker acknowledges it. The worker tells the
// submitter directly how it goes, and acknowledges only once the submitter has
// the result or is gone. So a job may be done twice, and is never lost.
package queue

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The names carry the protocol's version. A job's subject is jobs + RUN.NUMBER, and news of it goes to news + RUN.NUMBER.KIND.
const (
	streamName   = "MOVERCHECK_V1"
	consumerName = "workers"
	jobs         = "movercheck.v1.jobs."
	news         = "movercheck.v1.news."
)

// The kinds of news.
const (
	taken   = "taken"
	working = "working"
	done    = "done"    // with the result
	refused = "refused" // with the reason
)

const (
	heartbeat = time.Second
	// silence is how long a worker may say nothing before its job goes to another.
	silence = 5 * heartbeat
)

// Config is where the server is, and how to be let in.
type Config struct {
	URL         string // one or more, with commas; it may hold a user and password, or a token
	Credentials string // a .creds file
	CA          string // the authority that signed the server's certificate
	Cert, Key   string // the client's own
}

// Queue is a connection to the server.
type Queue struct {
	conn        *nats.Conn
	js          jetstream.JetStream
	reconnected atomic.Int64
}

// Connect joins the queue, and makes it if it is not there. Its errors never quote the URL, which may hold a password.
func Connect(ctx context.Context, c Config) (*Queue, error) {
	if strings.Trim(c.URL, ", \t") == "" {
		return nil, errors.New("name the NATS server, as in nats://127.0.0.1:4222")
	}
	q := &Queue{}
	options := []nats.Option{
		nats.Name("movercheck"), nats.MaxReconnects(-1), nats.ReconnectWait(heartbeat / 2),
		nats.ReconnectHandler(func(*nats.Conn) { q.reconnected.Add(1) }),
	}
	if c.Credentials != "" {
		options = append(options, nats.UserCredentials(c.Credentials))
	}
	if c.CA != "" {
		options = append(options, nats.RootCAs(c.CA))
	}
	if c.Cert != "" || c.Key != "" {
		options = append(options, nats.ClientCert(c.Cert, c.Key))
	}
	var err error
	if q.conn, err = nats.Connect(c.URL, options...); err != nil {
		if _, malformed := errors.AsType[*url.Error](err); malformed {
			err = errors.New("the URL is malformed")
		}
		return nil, fmt.Errorf("cannot connect to NATS: %w", err)
	}
	if q.js, err = jetstream.New(q.conn); err == nil {
		_, err = q.stream(ctx)
	}
	if err != nil {
		q.Close()
		return nil, fmt.Errorf("cannot open the stream %s; the NATS server needs JetStream (nats-server -js): %w", streamName, err)
	}
	return q, nil
}

// Close ends the connection.
func (q *Queue) Close() { q.conn.Close() }

// stream leaves one that exists as it is, so that an operator can give it replicas.
func (q *Queue) stream(ctx context.Context) (jetstream.Stream, error) {
	stream, err := q.js.Stream(ctx, streamName)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	return q.js.CreateStream(ctx, jetstream.StreamConfig{
		Name: streamName, Subjects: []string{jobs + ">"}, Retention: jetstream.WorkQueuePolicy, MaxAge: 7 * 24 * time.Hour,
	})
}
