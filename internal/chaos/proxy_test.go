package chaos

import (
	"net"
	"sync"
	"testing"
	"time"
)

// condition is what a link does to its traffic. The zero value is a healthy link.
type condition struct {
	delay       time.Duration // of each request
	holdReplies bool          // requests land, and their sender cannot tell
	holdAll     bool          // as in a partition, after which TCP delivers what was sent
	refuse      bool
}

// proxy is one link: it forwards TCP connections to a member.
type proxy struct {
	listener net.Listener
	running  sync.WaitGroup

	mu        sync.Mutex
	changed   sync.Cond
	target    string // empty while the member is down, since its old port may be anybody's
	condition condition
	conns     map[net.Conn]bool
}

func newProxy(t *testing.T) *proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	p := &proxy{listener: listener, conns: map[net.Conn]bool{}}
	p.changed.L = &p.mu
	p.running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			p.connect(conn)
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		p.set(condition{refuse: true})
		p.running.Wait()
	})
	return p
}

func (p *proxy) address() string { return p.listener.Addr().String() }

func (p *proxy) point(target string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.target = target
}

func (p *proxy) set(c condition) {
	p.mu.Lock()
	p.condition = c
	p.changed.Broadcast()
	p.mu.Unlock()
	if c.refuse {
		p.cut()
	}
}

// cut closes the link's connections, losing what they hold, and returns how many there were.
func (p *proxy) cut() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	count := len(p.conns) / 2
	for conn := range p.conns {
		_ = conn.Close()
	}
	clear(p.conns)
	p.changed.Broadcast()
	return count
}

func (p *proxy) connect(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.target != "" && !p.condition.refuse {
		if server, err := net.DialTimeout("tcp", p.target, time.Second); err == nil {
			p.conns[client], p.conns[server] = true, true
			p.forward(client, server, false)
			p.forward(server, client, true)
			return
		}
	}
	_ = client.Close()
}

// forward reads and writes in separate goroutines, so that delays overlap and do not add up.
func (p *proxy) forward(from, to net.Conn, replies bool) {
	type chunk struct {
		data []byte
		read time.Time
	}
	chunks := make(chan chunk, 1024)
	p.running.Go(func() {
		defer close(chunks)
		for buffer := make([]byte, 32<<10); ; {
			n, err := from.Read(buffer)
			if err != nil {
				return
			}
			chunks <- chunk{append([]byte(nil), buffer[:n]...), time.Now()}
		}
	})
	p.running.Go(func() {
		for c := range chunks {
			if delay := p.awaitPassage(to, replies); !replies {
				time.Sleep(time.Until(c.read.Add(delay)))
			}
			_, _ = to.Write(c.data) // if it is closed, the other direction ends and closes from
		}
		_ = to.Close()
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.conns, to)
		p.changed.Broadcast()
	})
}

func (p *proxy) awaitPassage(to net.Conn, replies bool) (delay time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.conns[to] && (p.condition.holdAll || replies && p.condition.holdReplies) {
		p.changed.Wait()
	}
	return p.condition.delay
}
