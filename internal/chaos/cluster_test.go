package chaos

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

const (
	members     = 3
	clusterName = "chaos"
)

// cluster is three moverd processes, and a proxy for every link to them.
// Go clients are at three sites, one beside each member.
type cluster struct {
	t           *testing.T
	binary, dir string

	peerLinks [members][members]*proxy // by member, and the member that it dials
	siteLinks [members][members]*proxy // by site, and the member that it dials
	httpLinks [members]*proxy
	web       *http.Client

	processes [members]*exec.Cmd
	up        [members]atomic.Bool
	starts    int
}

func startCluster(t *testing.T, binary string) *cluster {
	c := &cluster{t: t, binary: binary, dir: t.TempDir()}
	c.web = &http.Client{Timeout: 4 * callTimeout, Transport: &http.Transport{MaxIdleConnsPerHost: 8}}
	for to := range members {
		c.httpLinks[to] = newProxy(t)
		for from := range members {
			c.peerLinks[from][to], c.siteLinks[from][to] = newProxy(t), newProxy(t)
		}
	}
	t.Cleanup(func() {
		c.kill(0, 1, 2)
		if t.Failed() {
			c.showLogs()
		}
	})
	c.start(0, 1, 2)
	return c
}

var servingLines = regexp.MustCompile(`(?s)msg="serving gRPC" address=(\S+) .* url=http://(\S+) `)

// start returns once the members are healthy. They take any free ports, so a restart cannot find its port gone.
func (c *cluster) start(which ...int) {
	for _, member := range which {
		path := c.spawn(member)
		eventually(c.t, func() error {
			log, err := os.ReadFile(path)
			must(c.t, err)
			found := servingLines.FindStringSubmatch(string(log))
			if found == nil {
				return fmt.Errorf("member %d has logged no addresses: %q", member, log)
			}
			c.point(member, found[1], found[2])
			return nil
		})
	}
	for _, member := range which {
		eventually(c.t, func() error {
			_, err := c.call(member, "GET", "/healthz", "")
			return err
		})
		c.up[member].Store(true)
	}
}

func (c *cluster) spawn(member int) (logPath string) {
	c.starts++
	log, err := os.Create(filepath.Join(c.dir, fmt.Sprintf("start-%03d-member-%d.log", c.starts, member)))
	must(c.t, err)
	defer func() { _ = log.Close() }()
	process := exec.Command(c.binary, "--cluster", clusterName, "--member", strconv.Itoa(member),
		"--peers", strings.Join(addresses(c.peerLinks[member]), ","), "--peer-listen", "127.0.0.1:0", "--listen", "127.0.0.1:0",
		"--ring", "0,2,3,7", "--timeout", callTimeout.String(), "--data", filepath.Join(c.dir, fmt.Sprint("data-", member)))
	process.Stderr, process.SysProcAttr = log, dieWithParent()
	must(c.t, process.Start())
	c.processes[member] = process
	return log.Name()
}

// kill sends SIGKILL to all the members before it waits for any.
func (c *cluster) kill(which ...int) {
	for _, member := range which {
		c.up[member].Store(false)
		c.point(member, "", "")
		if process := c.processes[member]; process != nil {
			_ = process.Process.Kill()
		}
	}
	for _, member := range which {
		if process := c.processes[member]; process != nil {
			if err := process.Wait(); process.ProcessState.Exited() {
				c.t.Errorf("member %d had exited by itself: %v", member, err)
			}
			c.processes[member] = nil
		}
	}
}

func (c *cluster) point(member int, grpcAddress, httpAddress string) {
	c.httpLinks[member].point(httpAddress)
	for from := range members {
		c.peerLinks[from][member].point(grpcAddress)
		c.siteLinks[from][member].point(grpcAddress)
	}
}

// eachLink visits the gRPC links, of members and of sites alike.
func (c *cluster) eachLink(visit func(from, to int, link *proxy)) {
	for from := range members {
		for to := range members {
			visit(from, to, c.peerLinks[from][to])
			visit(from, to, c.siteLinks[from][to])
		}
	}
}

func (c *cluster) heal() { c.eachLink(func(_, _ int, link *proxy) { link.set(condition{}) }) }

func (c *cluster) showLogs() {
	paths, _ := filepath.Glob(filepath.Join(c.dir, "*.log"))
	for _, path := range paths {
		log, _ := os.ReadFile(path)
		c.t.Logf("%s:\n%s", filepath.Base(path), log)
	}
}

func addresses(links [members]*proxy) (all []string) {
	for _, link := range links {
		all = append(all, link.address())
	}
	return all
}
