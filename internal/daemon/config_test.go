package daemon

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

// Check is pure, so none of these addresses is ever bound or dialled.
func TestOnlyLoopbackGoesWithoutTLS(t *testing.T) {
	for address, loopback := range map[string]bool{
		"127.0.0.1:1": true, "127.8.9.1:1": true, "[::1]:1": true, "localhost:1": true, "LOCALHOST:1": true,
		":1": false, "0.0.0.0:1": false, "[::]:1": false, "192.0.2.1:1": false, "[2001:db8::1]:1": false,
		"member.example:1": false, "localhost.example:1": false, "127.0.0.1.example:1": false, "127.1:1": false,
	} {
		for flag, place := range map[string]func(*Config){
			"--listen":      func(c *Config) { c.Listen = address },
			"--peer-listen": func(c *Config) { c.PeerListen = address },
			"--peers":       func(c *Config) { c.Peers = append(c.Peers, address) },
		} {
			plain := Defaults()
			plain.Member, plain.Peers = new(0), []string{"127.0.0.1:7000"}
			place(&plain)
			if loopback {
				must(t, plain.Check())
			} else {
				wantError(t, plain.Check(), flag+" has", "not a loopback address", "--insecure")
			}
			secure, insecure := plain, plain
			secure.TLSCert, secure.TLSKey, secure.TLSCA = "cert", "key", "ca"
			insecure.Insecure = true
			must(t, secure.Check())
			must(t, insecure.Check())
		}
	}
}

func TestBadSettings(t *testing.T) {
	one := []string{"127.0.0.1:7000"}
	for want, change := range map[string]func(*Config){
		"--data must":          func(c *Config) { c.Data = "" },
		"--cluster must":       func(c *Config) { c.Cluster = "" },
		"--timeout must":       func(c *Config) { c.Timeout = 0 },
		"at least one node":    func(c *Config) { c.Ring = nil },
		"ids are 0 to 7":       func(c *Config) { c.Ring = []int{256} },
		"node 1 twice":         func(c *Config) { c.Ring = []int{1, 1} },
		"need --member":        func(c *Config) { c.Peers = one },
		"needs --peers":        func(c *Config) { c.Member = new(0) },
		"--member is 1":        func(c *Config) { c.Member, c.Peers = new(1), one },
		"--member is -1":       func(c *Config) { c.Member, c.Peers = new(-1), one },
		"an address of its":    func(c *Config) { c.Member, c.Peers = new(0), []string{one[0], one[0]} },
		"not HOST:PORT":        func(c *Config) { c.Listen = "8080" },
		"port is not a number": func(c *Config) { c.Listen = "localhost:65536" },
		"from 1 to 65535":      func(c *Config) { c.Member, c.Peers = new(0), []string{"localhost:0"} },
		"needs all of":         func(c *Config) { c.TLSCert, c.TLSKey = "cert", "key" },
		"contradicts":          func(c *Config) { c.TLSCert, c.TLSKey, c.TLSCA, c.Insecure = "cert", "key", "ca", true },
	} {
		c := Defaults()
		change(&c)
		_, err := Open(c, quiet)
		wantError(t, err, want)
	}
}

func readText(t *testing.T, text string) (Config, error) {
	path := filepath.Join(t.TempDir(), "moverd.yaml")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return ReadConfig(path)
}

func TestAFileKeepsTheDefaultsThatItOmits(t *testing.T) {
	want := Defaults()
	want.Cluster = "prod"
	if got, err := readText(t, "version: 1\ncluster: prod\n"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "has no version",
		"data: d\n":                        "has no version",
		"version: 2\nshards: 4\n":          "has version 2",
		"version: 1\n\nlisen: x\n":         `moverd.yaml:3:1: unknown field "lisen"`,
		"version: 1\nconfig: x\n":          `moverd.yaml:2:1: unknown field "config"`,
		"version: 1\nmember: first\n":      "moverd.yaml:2:9:",
		"version: 1\npeers: a\n":           "moverd.yaml:2:8:",
		"version: 1\ntimeout: 5\n":         "moverd.yaml:2:10:",
		"version: 1\ntimeout: soon\n":      "soon",
		"version: 1\ndata: a\ndata: b\n":   "moverd.yaml:3:1:",
		"version: 1\nring: [0\n":           "moverd.yaml:2:",
		"version: 1\n---\ncluster: prod\n": "more than one",
	} {
		_, err := readText(t, text)
		wantError(t, err, want)
	}
}
