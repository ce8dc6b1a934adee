package daemon

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"time"
)

const (
	ringSize   = 8 // as in Chord's model
	maxTimeout = time.Hour
)

// Config is the daemon's settings. Each key in a file is also the name of a flag.
type Config struct {
	Listen     string        `yaml:"listen"`
	Data       string        `yaml:"data"`
	Cluster    string        `yaml:"cluster"`
	Member     *int          `yaml:"member"` // nil runs all the members in this process
	Peers      []string      `yaml:"peers"`
	PeerListen string        `yaml:"peer-listen"`
	Ring       []int         `yaml:"ring"`
	Timeout    time.Duration `yaml:"timeout"`
	TLSCert    string        `yaml:"tls-cert"`
	TLSKey     string        `yaml:"tls-key"`
	TLSCA      string        `yaml:"tls-ca"`
	Insecure   bool          `yaml:"insecure"`
}

// Defaults returns the settings that need no set-up.
func Defaults() Config {
	return Config{Listen: "127.0.0.1:8080", Data: "./moverd-data", Cluster: "moverd", Ring: []int{0, 1, 3}, Timeout: 5 * time.Second}
}

// Check says what is wrong with the settings. It touches neither the disk nor the network.
func (c Config) Check() error {
	switch {
	case c.Data == "":
		return errors.New("--data must name a folder")
	case c.Cluster == "":
		return errors.New("--cluster must not be empty")
	case c.Timeout <= 0 || c.Timeout > maxTimeout:
		return errors.New("--timeout must be positive and at most an hour, such as 5s")
	}
	for _, check := range []func() error{c.checkRing, c.checkMembership, c.checkAddresses, c.checkExposure} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (c Config) checkRing() error {
	if len(c.Ring) == 0 {
		return errors.New("--ring needs at least one node, as in 0,1,3")
	}
	for i, node := range c.Ring {
		if node < 0 || node >= ringSize {
			return fmt.Errorf("--ring has node %d, and Chord's ids are 0 to %d", node, ringSize-1)
		}
		if slices.Contains(c.Ring[:i], node) {
			return fmt.Errorf("--ring has node %d twice", node)
		}
	}
	return nil
}

func (c Config) checkMembership() error {
	switch {
	case c.Member == nil && (len(c.Peers) > 0 || c.PeerListen != ""):
		return errors.New("--peers and --peer-listen need --member, to say which of the peers this is")
	case c.Member == nil:
		return nil
	case len(c.Peers) == 0:
		return errors.New("--member needs --peers, with the address of every member, this one included")
	case *c.Member < 0 || *c.Member >= len(c.Peers):
		return fmt.Errorf("--member is %d, and the members in --peers are numbered 0 to %d", *c.Member, len(c.Peers)-1)
	}
	for i, peer := range c.Peers {
		if slices.Contains(c.Peers[:i], peer) {
			return fmt.Errorf("--peers has %q twice; give each member an address of its own", peer)
		}
	}
	return nil
}

// endpoint is an address that the daemon listens on or dials, and the flag that gave it.
type endpoint struct {
	flag, address string
	dialled       bool
}

func (c Config) endpoints() []endpoint {
	all := []endpoint{{flag: "--listen", address: c.Listen}}
	if c.PeerListen != "" {
		all = append(all, endpoint{flag: "--peer-listen", address: c.PeerListen})
	}
	for _, peer := range c.Peers {
		all = append(all, endpoint{flag: "--peers", address: peer, dialled: true})
	}
	return all
}

func (c Config) checkAddresses() error {
	for _, e := range c.endpoints() {
		_, port, err := net.SplitHostPort(e.address)
		if err != nil {
			return fmt.Errorf("%s has %q, which is not HOST:PORT, such as 127.0.0.1:8080", e.flag, e.address)
		}
		if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 && e.dialled {
			return fmt.Errorf("%s has %q, whose port is not a number from 1 to 65535", e.flag, e.address)
		}
	}
	return nil
}
