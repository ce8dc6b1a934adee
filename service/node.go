package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"

	"github.com/movercheck/movercheck/service/wire"
)

// Config places a member in its cluster.
type Config struct {
	Cluster   string // the cluster's name
	Member    int    // this member's number, from 0
	Storage   Storage
	Transport Transport    // reaches all members, this one included
	Logger    *slog.Logger // slog.Default() if nil
	MaxArgs   int          // the most bytes in a call's encoded arguments; if 0, only MaxMessage limits them
}

// Stats counts what a node has done since it was opened.
type Stats struct {
	Requests   uint64 // calls of Serve
	Commits    uint64
	Changes    uint64 // in those commits
	Failures   uint64 // effects, merges and sends that failed in the background; each is logged
	LogEntries uint64 // held now, until every peer has them
}

// Node is one member of a cluster.
type Node struct {
	self, members int
	maxArgs       int
	storage       Storage
	client        *Client // to the peers
	logger        *slog.Logger

	ctx        context.Context // ends when the node stops
	cancel     context.CancelFunc
	background sync.WaitGroup
	drained    chan struct{} // closed when the committer has returned
	commitErr  error         // the committer's until then

	// One lock covers all the rest, and so makes steps atomic. It is never held during a commit.
	mu       sync.Mutex
	work     sync.Cond // wakes the committer
	identity identity
	starting bool
	serving  bool
	stopped  error // why, if it has for good
	stats    Stats
	standing standing

	layouts []layout
	hosted  map[string]hosted
	logs    map[string]*replicaLog
	workers []func() // for Start to run

	open, committing *batch
	cache            cache
	ids              idCounter

	// Every step reuses these, so that it allocates little.
	step               Step
	stored, args       wire.Reader
	out, before, after wire.Writer
	key                []byte
}

// Open returns a member that answers only its peers' requests to join, until Start.
// It refuses a storage that belongs to another member, cluster or format.
func Open(c Config) (*Node, error) {
	if c.Storage == nil || c.Transport == nil {
		return nil, errors.New("a member needs a storage and a transport")
	}
	members := c.Transport.Members()
	if err := checkMembers(members); err != nil {
		return nil, err
	}
	if c.Member < 0 || c.Member >= members {
		return nil, fmt.Errorf("there is no member %d: the cluster's are numbered 0 to %d", c.Member, members-1)
	}
	id, err := claim(c.Storage, identity{cluster: c.Cluster, members: members, member: c.Member})
	if err != nil {
		return nil, err
	}
	ids, err := loadIDs(c.Storage)
	if err != nil {
		return nil, err
	}
	if c.Logger == nil {
		c.Logger = slog.Default()
	}
	n := &Node{
		self: c.Member, members: members, storage: c.Storage, identity: id, ids: ids,
		maxArgs: cmp.Or(c.MaxArgs, MaxMessage), standing: standing{confirmed: map[int]bool{}, denied: map[int]bool{}},
		client:  NewClient(c.Cluster, c.Transport),
		logger:  c.Logger.With("member", c.Member),
		drained: make(chan struct{}),
		hosted:  map[string]hosted{},
		logs:    map[string]*replicaLog{},
		open:    newBatch(1, 0),
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	n.work.L = &n.mu
	n.step = Step{members: members, fresh: func() (uint64, error) { return n.drawIDs(1) }}
	go n.commitLoop()
	return n, nil
}

func checkMembers(members int) error {
	if members < 1 || members > maxMembers {
		return fmt.Errorf("a cluster has 1 to %d members, not %d", maxMembers, members)
	}
	return nil
}

// Start makes the node serve, and replicate in the background, until Close.
//
// With a new storage it first waits until a majority of the other members have
// recorded it, and fails if one of them knew this member by another storage.
// If ctx ends first, Start may be called again.
func (n *Node) Start(ctx context.Context) error {
	n.mu.Lock()
	stopped, again, joined := n.stopped, n.starting, n.identity.joined
	n.starting = true
	n.mu.Unlock()
	switch {
	case stopped != nil:
		return stopped
	case again:
		return errors.New("the member has already been started")
	}

	var err error
	if !joined {
		err = n.join(ctx)
	}
	if err == nil {
		err = n.record(ctx)
	}

	n.mu.Lock()
	defer n.mu.Unlock()
	if errors.Is(err, errLost) {
		_ = n.halt(err)
	}
	if n.stopped != nil {
		return n.stopped
	}
	if err != nil {
		n.starting = false
		return err
	}
	n.serving = true
	for _, peer := range n.peers() {
		n.background.Go(func() { n.announce(peer) })
	}
	for _, worker := range n.workers {
		n.background.Go(worker)
	}
	return nil
}

// record commits that the node has joined, and with which services. Until then a wrong setting can still be mended.
func (n *Node) record(ctx context.Context) error {
	n.mu.Lock()
	if n.stopped != nil {
		defer n.mu.Unlock()
		return n.stopped
	}
	n.identity.joined = true
	b := n.put([]byte{spaceIdentity}, n.identity.encode())
	for _, l := range n.layouts {
		var w wire.Writer
		l.write(&w)
		n.put(prefix(spaceLayout, l.name), w.Bytes())
	}
	n.mu.Unlock()
	return b.wait(ctx)
}

// Members is the size of the cluster.
func (n *Node) Members() int { return n.members }

func (n *Node) peers() []int {
	var peers []int
	for member := range n.members {
		if member != n.self {
			peers = append(peers, member)
		}
	}
	return peers
}

// Serve answers a request by calling done exactly once, perhaps before it returns.
// It never waits for a commit, and done must not block.
func (n *Node) Serve(request []byte, done func(reply []byte)) {
	n.mu.Lock()
	n.stats.Requests++
	reply, b, err := n.dispatch(request)
	if err != nil {
		reply = failure(err)
	}
	if b != nil {
		b.replies = append(b.replies, heldReply{reply, done})
		b.bytes += len(reply) + itemBytes
	}
	n.mu.Unlock()
	if b == nil {
		done(reply)
	}
}

// dispatch returns a reply or an error, and the batch that either has to wait for.
func (n *Node) dispatch(request []byte) ([]byte, *batch, error) {
	if err := checkSize("request", len(request), MaxMessage); err != nil {
		return nil, nil, err
	}
	in := wire.NewReader(request)
	kind, err := n.readHeader(in)
	if err != nil {
		return nil, nil, err
	}
	if kind == kindJoin && n.stopped == nil {
		return n.serveJoin(in)
	}
	if err := n.unavailable(); err != nil {
		return nil, nil, err
	}
	switch kind {
	case kindCall:
		return n.serveCall(in)
	case kindLease:
		return n.serveLease(in)
	case kindPush:
		return n.servePush(in)
	}
	return nil, nil, refusef("this member knows no request of kind %d", kind)
}

// unavailable is the answer to a request while the node is not serving. It hides
// the cause from errors.Is, since to the sender it only means "try later".
func (n *Node) unavailable() error {
	switch {
	case n.stopped != nil:
		return fmt.Errorf("%w: %s", errUnavailable, n.stopped.Error())
	case !n.serving:
		return errNotStarted
	case len(n.standing.denied) > 0 && len(n.standing.confirmed) == 0:
		return errDisowned
	}
	return nil
}

// halt stops the node for good, and returns the answer to a request that it cuts short. It needs the lock.
func (n *Node) halt(cause error) error {
	if n.stopped == nil {
		n.stopped = cause
		n.cancel()
		n.work.Signal()
		if !errors.Is(cause, errClosed) {
			n.logger.Error("the member has stopped", "error", cause)
		}
	}
	return n.unavailable()
}

// fail is halt for those who do not hold the lock.
func (n *Node) fail(cause error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	_ = n.halt(cause)
}

// Err says why the node is not serving, or is nil if it is.
func (n *Node) Err() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.stopped != nil {
		return n.stopped
	}
	return n.unavailable()
}

// Stats returns the node's counters.
func (n *Node) Stats() Stats {
	n.mu.Lock()
	defer n.mu.Unlock()
	stats := n.stats
	for _, l := range n.logs {
		stats.LogEntries += l.held
	}
	return stats
}

// Close commits what is pending and stops the node. It returns the error of a
// commit that has failed, if any. It closes neither the Storage nor the Transport.
func (n *Node) Close() error {
	n.fail(errClosed)
	n.background.Wait()
	<-n.drained
	return n.commitErr
}
