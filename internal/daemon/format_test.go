package daemon

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/disk"
)

// load fills a new folder from a file whose lines are quoted keys and values.
func load(t *testing.T, folder, fixture string) {
	data, err := os.ReadFile(fixture)
	must(t, err)
	var changes []service.Change
	for line := range strings.Lines(string(data)) {
		if !strings.HasPrefix(line, "#") {
			var change service.Change
			_, err := fmt.Sscanf(line, "%q %q", &change.Key, &change.Value)
			must(t, err)
			changes = append(changes, change)
		}
	}
	storage, err := disk.Open(folder)
	must(t, err)
	must(t, storage.Commit(changes))
	must(t, storage.Close())
}

// If this fails after a change to a model or to the generator, then existing data would no longer open.
func TestVersion1DataStillReadsTheSame(t *testing.T) {
	c := localConfig(t)
	for _, name := range []string{"member-0", "member-1", "member-2"} {
		load(t, filepath.Join(c.Data, name), filepath.Join("testdata", "v1", name+".txt"))
	}
	d := start(t, c)
	for member := range 3 {
		d.awaitSample(member)
	}
	d.write("DELETE /v1/sets/fruit/fig?member=1", "")
	d.await("/v1/sets/fruit/fig?member=2", http.StatusOK, "false")
}

func TestVersion1ConfigStillReadsTheSame(t *testing.T) {
	got, err := ReadConfig("testdata/v1/moverd.yaml")
	must(t, err)
	must(t, got.Check())
	want := Config{
		Listen: "127.0.0.1:8081", Data: "/var/lib/moverd", Cluster: "prod", Member: new(1),
		Peers: []string{"127.0.0.1:7000", "127.0.0.1:7001", "127.0.0.1:7002"}, PeerListen: "localhost:7001",
		Ring: []int{2, 5}, Timeout: 1500 * time.Millisecond, TLSCert: "member.pem", TLSKey: "member.key", TLSCA: "ca.pem",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
