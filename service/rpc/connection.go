package rpc

import (
	"context"
	"errors"
	"fmt"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
)

// connection is a stream with a gRPC channel of its own. A shared channel would
// put the next stream on the very socket that has just gone silent.
type connection struct {
	ctx     context.Context
	cancel  context.CancelCauseFunc
	channel *grpc.ClientConn
	stream  grpc.ClientStream
}

// connect returns once the server has greeted it. gRPC replays a stream only until
// something is received on it, so nothing that is sent from then on can arrive twice.
func connect(ctx context.Context, address string, options []grpc.DialOption, timeout time.Duration) (*connection, error) {
	channel, err := grpc.NewClient(address, options...)
	if err != nil {
		return nil, err
	}
	c := &connection{channel: channel}
	c.ctx, c.cancel = context.WithCancelCause(ctx)
	timer := time.AfterFunc(timeout, func() { c.cancel(fmt.Errorf("no connection after %v", timeout)) })
	defer timer.Stop()
	if err := c.open(); err != nil {
		return nil, c.close(err)
	}
	return c, nil
}

func (c *connection) open() (err error) {
	desc := &grpc.StreamDesc{StreamName: streamName, ServerStreams: true, ClientStreams: true}
	c.stream, err = c.channel.NewStream(c.ctx, desc, method,
		grpc.CallContentSubtype(codecName), grpc.ForceCodecV2(codec{}), grpc.WaitForReady(false))
	if err != nil {
		return err
	}
	var greeting []byte
	if err := c.stream.RecvMsg(&greeting); err != nil {
		return err
	}
	return new(decoder).decode(greeting, func(message) error { return errors.New("the server sent no greeting") })
}

// awaitRetirement reports true when the server takes no new streams on this
// connection, as in a graceful stop, and false if the connection ends first.
func (c *connection) awaitRetirement() bool {
	return c.channel.WaitForStateChange(c.ctx, connectivity.Ready) && c.ctx.Err() == nil
}

// close ends the connection, and returns the first reason that was given for that.
func (c *connection) close(why error) error {
	c.cancel(why)
	_ = c.channel.Close()
	return context.Cause(c.ctx)
}
