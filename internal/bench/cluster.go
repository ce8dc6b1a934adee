package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/movercheck/movercheck/abd"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/rpc"
)

const members = 3

// cluster is three processes on loopback, and a client of them.
type cluster struct {
	name      string
	dir       string
	processes []*exec.Cmd
	closers   []func() error

	read  func(ctx context.Context, key string) (string, error)
	write func(ctx context.Context, key, value string) error
}

// starter starts a cluster in an empty folder. Even after an error, what it has started must be stopped.
type starter func(ctx context.Context, c *cluster) error

// withCluster runs use on a cluster that has answered a write, and leaves nothing behind.
func withCluster(ctx context.Context, s settings, name string, start starter, use func(*cluster) error) error {
	dir, err := os.MkdirTemp(s.dir, "bench-"+name)
	if err != nil {
		return err
	}
	c := &cluster{name: name, dir: dir}
	defer c.stop()
	if err = start(ctx, c); err == nil {
		err = persist(ctx, func(ctx context.Context) error { return c.write(ctx, "ready", "yes") })
	}
	if err != nil {
		log, _ := os.ReadFile(filepath.Join(dir, "0.log"))
		return fmt.Errorf("starting %s: %w\n%s", name, err, log)
	}
	return use(c)
}

func persist(ctx context.Context, try func(context.Context) error) (err error) {
	for start := time.Now(); time.Since(start) < 30*time.Second && ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		attempt, cancel := context.WithTimeout(ctx, time.Second)
		err = try(attempt)
		if cancel(); err == nil {
			return nil
		}
	}
	return errors.Join(err, ctx.Err())
}

func (c *cluster) spawn(program string, args ...string) error {
	log, err := os.Create(filepath.Join(c.dir, strconv.Itoa(len(c.processes))+".log"))
	if err != nil {
		return err
	}
	process := exec.Command(program, args...)
	process.Stdout, process.Stderr, c.closers = log, log, append(c.closers, log.Close)
	if err := process.Start(); err != nil {
		return err
	}
	c.processes = append(c.processes, process)
	return nil
}

func (c *cluster) stop() {
	for _, process := range c.processes {
		_ = process.Process.Kill()
		_ = process.Wait()
	}
	for _, closer := range c.closers {
		_ = closer()
	}
	_ = os.RemoveAll(c.dir)
}

// freeAddresses holds all the ports until it has them all, so that no two are the same.
func freeAddresses(n int) (addresses []string, err error) {
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer func() { _ = listener.Close() }()
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses, nil
}

func startMoverd(ctx context.Context, c *cluster) error {
	binary := filepath.Join(c.dir, "moverd")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/movercheck/movercheck/cmd/moverd").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	addresses, err := freeAddresses(2 * members)
	if err != nil {
		return err
	}
	peers := addresses[:members]
	for i := range members {
		if err := c.spawn(binary, "--cluster", "bench", "--member", strconv.Itoa(i), "--peers", strings.Join(peers, ","),
			"--listen", addresses[members+i], "--data", filepath.Join(c.dir, "data"+strconv.Itoa(i))); err != nil {
			return err
		}
	}
	transport, err := rpc.Dial(peers, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return err
	}
	c.closers = append(c.closers, transport.Close)
	registers := abd.NewClient(service.NewClient("bench", transport))
	c.write = func(ctx context.Context, key, value string) error { return registers.Write(ctx, key, abd.Value(value)) }
	c.read = func(ctx context.Context, key string) (string, error) {
		value, err := registers.Read(ctx, key)
		return string(value), err
	}
	return nil
}

// startEtcd leaves etcd at its defaults, in which it syncs each write and reads linearizably.
func startEtcd(ctx context.Context, c *cluster) error {
	addresses, err := freeAddresses(2 * members)
	if err != nil {
		return err
	}
	var initial []string
	for i := range members {
		initial = append(initial, fmt.Sprintf("m%d=http://%s", i, addresses[members+i]))
	}
	for i := range members {
		clients, peers := "http://"+addresses[i], "http://"+addresses[members+i]
		if err := c.spawn("etcd", "--name", fmt.Sprint("m", i), "--data-dir", filepath.Join(c.dir, "data"+strconv.Itoa(i)),
			"--listen-client-urls", clients, "--advertise-client-urls", clients, "--listen-peer-urls", peers, "--initial-advertise-peer-urls", peers,
			"--initial-cluster", strings.Join(initial, ",")); err != nil {
			return err
		}
	}
	client, err := clientv3.New(clientv3.Config{Endpoints: addresses[:members], Logger: zap.NewNop()})
	if err != nil {
		return err
	}
	c.closers = append(c.closers, client.Close)
	leader := addresses[0]
	err = persist(ctx, func(ctx context.Context) error {
		for _, address := range addresses[:members] {
			if status, err := client.Status(ctx, address); err == nil && status.Leader == status.Header.MemberId {
				leader = address
				return nil
			}
		}
		return errors.New("etcd has no leader")
	})
	client.SetEndpoints(leader)
	c.write = func(ctx context.Context, key, value string) error {
		_, err := client.Put(ctx, key, value)
		return err
	}
	c.read = func(ctx context.Context, key string) (string, error) {
		reply, err := client.Get(ctx, key)
		if err != nil || len(reply.Kvs) == 0 {
			return "", err
		}
		return string(reply.Kvs[0].Value), nil
	}
	return err
}
