package daemon

import (
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/movercheck/movercheck/abd"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/rpc"
)

func readOverGRPC(ctx context.Context, t *testing.T, c Config, with credentials.TransportCredentials) (abd.Value, error) {
	transport, err := rpc.Dial(c.Peers, grpc.WithTransportCredentials(with))
	must(t, err)
	defer func() { _ = transport.Close() }()
	return abd.NewClient(service.NewClient(c.Cluster, transport)).Read(ctx, "colour")
}

func TestMembersServeHTTPAndGoClients(t *testing.T) {
	configs := memberConfigs(t, 3)
	members := startAll(t, configs)
	members[1].writeSample()
	for number, m := range members {
		m.awaitSample(number)
	}
	members[1].want("GET /v1/lww/colour?member=0", "", http.StatusBadRequest, "[1]")
	if value, err := readOverGRPC(t.Context(), t, configs[0], insecure.NewCredentials()); value != "green\x00\xff" {
		t.Errorf("a Go client read %q, %v", value, err)
	}
}

func TestJoiningAndLosingTheQuorum(t *testing.T) {
	configs := memberConfigs(t, 3)
	configs[0].Timeout = 100 * time.Millisecond
	first := start(t, configs[0])
	first.want("GET /healthz", "", http.StatusServiceUnavailable, "still joining")
	first.await("/healthz", http.StatusServiceUnavailable, "needs 2 of the other 2")
	first.want("PUT /v1/lww/k", "v", http.StatusServiceUnavailable, "had no effect: member 0 is still joining")

	others := startAll(t, configs[1:])
	first.await("/healthz", http.StatusOK, "ok\n")
	others[0].write("PUT /v1/registers/k", "v")
	others[0].stop()
	first.await("/v1/registers/k", http.StatusOK, "v")
	others[1].stop()
	first.want("PUT /v1/registers/k", "w", http.StatusServiceUnavailable, "a write may or may not have happened")
	first.await("/v1/counters/k", http.StatusOK, "0")
}

func TestAJoiningMemberStopsCleanly(t *testing.T) {
	start(t, memberConfigs(t, 3)[0]).want("GET /healthz", "", http.StatusServiceUnavailable, "still joining")
}

func TestShutdownLetsARequestFinish(t *testing.T) {
	c := localConfig(t)
	d := start(t, c)
	d.await("/healthz", http.StatusOK, "ok\n")
	body, feed := io.Pipe()
	go func() {
		for len(d.slots) == 0 {
			time.Sleep(time.Millisecond)
		}
		go d.stop()
		for {
			response, err := d.web.Head(d.URL() + "/healthz")
			if err != nil { // the shutdown has begun
				break
			}
			_ = response.Body.Close()
		}
		_, _ = io.WriteString(feed, "late")
		_ = feed.Close()
	}()
	if got := d.send(d.request("PUT /v1/registers/k", body)); got.status != http.StatusNoContent {
		t.Errorf("got %v", got)
	}
	d.stop()
	start(t, c).read("/v1/registers/k", "late")
}

func TestAMemberThatLostItsDiskIsRefused(t *testing.T) {
	configs := memberConfigs(t, 3)
	members := startAll(t, configs)
	members[2].stop()
	lost := configs[2]
	lost.Data = t.TempDir()
	wantError(t, failure(t, lost), "member 2, in "+lost.Data, "lost its data", "Put the member's own folder back")
	start(t, configs[2]).await("/healthz", http.StatusOK, "ok\n")
}

func TestSurvivorsOfALostFolderRunAsSingleMembers(t *testing.T) {
	c := localConfig(t)
	d := start(t, c)
	d.write("PUT /v1/registers/k", "v")
	d.stop()
	must(t, os.RemoveAll(filepath.Join(c.Data, "member-1")))
	wantError(t, failure(t, c), "member-1", "lost its data")

	configs := memberConfigs(t, 3)
	configs[0].Data, configs[2].Data = filepath.Join(c.Data, "member-0"), filepath.Join(c.Data, "member-2")
	startAll(t, []Config{configs[0], configs[2]})[0].read("/v1/registers/k", "v")
}

func TestAFolderIsOnlyForItsOwnSettings(t *testing.T) {
	local, single := localConfig(t), memberConfigs(t, 1)[0]
	for _, d := range startAll(t, []Config{local, single}) {
		d.stop()
	}
	other := t.TempDir()
	must(t, os.WriteFile(filepath.Join(other, "notes.txt"), nil, 0o600))
	for want, change := range map[string]func(*Config){
		`not member 0 of 3 in cluster "other"`: func(c *Config) { c.Cluster = "other" },
		"with --ring [0 1]":                    func(c *Config) { c.Ring = []int{0, 1} },
		"start it with its --member":           func(c *Config) { c.Data = single.Data },
		"start it without --member":            func(c *Config) { c.Member, c.Peers = single.Member, single.Peers },
		`holds "notes.txt"`:                    func(c *Config) { c.Data = other },
		"--data must be a folder":              func(c *Config) { c.Data = filepath.Join(other, "notes.txt") },
		"belongs to member 1 of 3": func(c *Config) {
			*c = memberConfigs(t, 3)[0]
			c.Data = filepath.Join(local.Data, "member-1")
		},
	} {
		c := local
		change(&c)
		wantError(t, failure(t, c), want)
	}
	startAll(t, []Config{local, single}) // no refusal has harmed them
	wantError(t, failure(t, local), "the folder is in use")
}

func TestAPortInUseCreatesNoFolder(t *testing.T) {
	taken := start(t, localConfig(t)).listener.Addr().String()
	local, single := localConfig(t), memberConfigs(t, 1)[0]
	local.Listen, single.PeerListen = taken, taken
	for flag, c := range map[string]Config{"--listen": local, "--peer-listen": single} {
		wantError(t, failure(t, c), taken+" is in use", "give "+flag+" another port")
		if _, err := os.Stat(c.Data); err == nil {
			t.Errorf("%s: the folder was created", flag)
		}
	}
}
