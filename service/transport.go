package service

import "errors"

// MaxMessage is the most bytes in one request or reply.
const MaxMessage = 8 << 20

// ErrNotSent marks a transport's error if the request cannot have reached its member.
var ErrNotSent = errors.New("the request was not sent")

// Transport carries requests to the members of a cluster, which are numbered
// from 0. It may lose, delay and reorder them, but never delivers one twice.
type Transport interface {
	// Members is the size of the cluster.
	Members() int
	// Send hands a request to the member's Node.Serve, and calls done exactly once,
	// with the reply or an error. Neither Send nor done may block, and done may be
	// called before Send returns. Nobody changes the request or the reply afterwards.
	Send(member int, request []byte, done func(reply []byte, err error))
}
