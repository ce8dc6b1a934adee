package rpc

import "time"

const (
	maxCalls = 1 << 14 // unanswered requests of a transport to one member
	window   = 4 << 20 // fixed, because gRPC sizes a window by pinging after data

	minBackoff = 20 * time.Millisecond
	maxBackoff = time.Second
)

// limits holds the bounds that tests shrink.
type limits struct {
	callBytes int           // bytes in unanswered requests of a transport to one member
	connect   time.Duration // for a connection and the server's greeting
	tick      time.Duration // between looks at a client's stream
	silence   int           // ticks for which a member may owe replies and say nothing

	served  load          // requests inside a node, from all streams, at which they stop reading
	replies load          // a stream's unsent replies at which it stops reading
	spill   int           // bytes of a stream's unsent replies past which more are dropped
	stall   time.Duration // for which a client may leave a frame of replies unread
}

var defaults = limits{
	callBytes: 128 << 20,
	connect:   3 * time.Second,
	tick:      250 * time.Millisecond,
	silence:   20,

	served:  load{count: 1 << 16, bytes: 128 << 20},
	replies: load{count: maxCalls, bytes: 16 << 20},
	spill:   128 << 20,
	stall:   15 * time.Second,
}

// load measures some messages.
type load struct{ count, bytes int }

func (l *load) add(count, bytes int) { l.count, l.bytes = l.count+count, l.bytes+bytes }

func (l *load) below(limit load) bool { return l.count < limit.count && l.bytes < limit.bytes }
