package service

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/movercheck/movercheck/service/wire"
)

// A request is the wire version, the cluster's digest, the member that it is meant
// for, its kind, and a body. A reply is a status, and then the results or an error's
// text. Replies have no version, so that a refusal of any version can be read.
const wireVersion = 1

// The kinds of request, with their bodies and results.
const (
	kindCall  = 1 // service, schema, action, key, replica, arguments: the action's results
	kindLease = 2 // nothing: the first id of a block, and their number
	kindJoin  = 3 // sender, its incarnation, whether it has joined, its services' layouts: nothing
	kindPush  = 4 // sender, a service's layout, log entries: the receiver's vector
)

const statusOK = 0

// statuses gives the error that each status stands for. Only ever add to it.
var statuses = [...]error{
	1: ErrRefused,
	2: ErrTooLarge,
	3: ErrGate,
	4: ErrBlocked,
	5: errUnavailable,
	6: ErrIndeterminate,
	7: errLost,
}

// maxErrorText keeps an error that quotes its input from outgrowing a reply.
const maxErrorText = 4 << 10

func failure(err error) []byte {
	status := byte(1)
	for i := 1; i < len(statuses); i++ {
		if errors.Is(err, statuses[i]) {
			status = byte(i)
			break
		}
	}
	text := err.Error()
	return append([]byte{status}, text[:min(len(text), maxErrorText)]...)
}

func success() *wire.Writer { return wire.Append([]byte{statusOK}) }

// remoteError is an error that has come in a reply.
type remoteError struct {
	kind error
	text string
}

func (e *remoteError) Error() string { return e.text }
func (e *remoteError) Unwrap() error { return e.kind }

var errBadReply = fmt.Errorf("%w: the reply is malformed", ErrIndeterminate)

// results returns what follows a reply's status, or the error that it carries.
func results(reply []byte) ([]byte, error) {
	switch {
	case len(reply) == 0 || int(reply[0]) >= len(statuses):
		return nil, errBadReply
	case reply[0] == statusOK:
		return reply[1:], nil
	}
	return nil, &remoteError{statuses[reply[0]], string(reply[1:])}
}

// digest tells apart things that differ by mistake. It is no defence against an attacker.
func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return string(sum[:8])
}

func clusterDigest(name string, members int) string {
	return digest(append(binary.AppendUvarint(nil, uint64(members)), name...))
}

// startRequest writes a request's header, and leaves room for a body of about the given size.
func startRequest(cluster string, member int, kind uint8, size int) wire.Writer {
	w := *wire.Append(make([]byte, 0, 16+size))
	wire.WriteUint(&w, uint8(wireVersion))
	wire.WriteString(&w, cluster)
	wire.WriteUint(&w, uint(member))
	wire.WriteUint(&w, kind)
	return w
}

// readHeader checks that a request is meant for this node, and returns its kind.
func (n *Node) readHeader(in *wire.Reader) (uint8, error) {
	version := wire.ReadUint[uint](in)
	cluster, member, kind := wire.ReadString[[]byte](in), wire.ReadUint[uint](in), wire.ReadUint[uint8](in)
	switch {
	case version != 0 && version != wireVersion:
		return 0, refusef("the request has wire version %d, and this member speaks version %d", version, wireVersion)
	case version == 0 || kind == 0:
		return 0, errMalformed
	case string(cluster) != n.client.cluster:
		return 0, refusef("the request is for a cluster of another name or size; this is %q, with %d members",
			n.identity.cluster, n.members)
	case member != uint(n.self):
		return 0, refusef("the request is for member %d, and this is member %d; check the order of the addresses", member, n.self)
	}
	return kind, nil
}
