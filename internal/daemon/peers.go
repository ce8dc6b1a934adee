package daemon

import (
	"fmt"
	"net"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/rpc"
)

// openOneMember opens one member of a cluster whose others are reached over gRPC.
func (d *Daemon) openOneMember(self int) error {
	c := d.config
	if holdsLocalCluster(c.Data) {
		return fmt.Errorf("%s holds the three members of a one-process cluster; start it without --member, "+
			"or give --data this member's own folder", c.Data)
	}
	flag, address := "--peers", c.Peers[self]
	if c.PeerListen != "" {
		flag, address = "--peer-listen", c.PeerListen
	}
	listener, err := d.listen(flag, address)
	if err != nil {
		return err
	}
	// Neither a proxy from the environment nor DNS records may send a connection anywhere but --peers.
	remote, err := rpc.Dial(c.Peers, grpc.WithTransportCredentials(d.credentials()), grpc.WithNoProxy(), grpc.WithDisableServiceConfig())
	if err != nil {
		return err
	}
	d.onClose(remote.Close)

	transport := shortcut{Transport: remote, self: self, local: service.NewNetwork(len(c.Peers))}
	m, err := d.openMember(self, c.Data, transport.local, transport)
	if err != nil {
		return err
	}
	d.client = service.NewClient(c.Cluster, transport)
	d.serveGRPC(listener, m.node)
	return nil
}

func (d *Daemon) credentials() credentials.TransportCredentials {
	if d.tls == nil {
		return insecure.NewCredentials()
	}
	return credentials.NewTLS(d.tls)
}

func (d *Daemon) serveGRPC(listener net.Listener, node *service.Node) {
	server := grpc.NewServer(grpc.Creds(d.credentials()), grpc.ConnectionTimeout(headerTimeout))
	rpc.Register(server, node)
	go func() {
		if err := server.Serve(listener); err != nil {
			d.fail(fmt.Errorf("serving gRPC: %w", err))
		}
	}()
	d.logger.Info("serving gRPC", "address", listener.Addr().String(), "cluster", d.config.Cluster, "member", *d.config.Member)

	d.onClose(func() error {
		// A frozen client would hold up a graceful stop for ever.
		defer time.AfterFunc(stopGrace, server.Stop).Stop()
		server.GracefulStop()
		return nil
	})
}

// shortcut is a transport on which a member reaches itself without the network.
type shortcut struct {
	service.Transport
	self  int
	local *service.Network
}

func (t shortcut) Send(member int, request []byte, done func(reply []byte, err error)) {
	if member == t.self {
		t.local.Send(member, request, done)
		return
	}
	t.Transport.Send(member, request, done)
}
