package daemon

import (
	"context"
	"crypto/tls"
	"net/http"
	"testing"
	"time"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/movercheck/movercheck/internal/testkit"
)

func issue(t *testing.T) (c Config) {
	c.TLSCA, c.TLSCert, c.TLSKey = testkit.Certificate(t)
	return c
}

func TestMutualTLS(t *testing.T) {
	files, configs := issue(t), memberConfigs(t, 3)
	for i := range configs {
		configs[i].TLSCert, configs[i].TLSKey, configs[i].TLSCA = files.TLSCert, files.TLSKey, files.TLSCA
	}
	members := startAll(t, configs)
	d := members[0]
	d.writeSample()
	members[2].awaitSample(2)
	if _, err := readOverGRPC(t.Context(), t, configs[0], credentials.NewTLS(d.tls)); err != nil {
		t.Errorf("a Go client with a certificate: %v", err)
	}

	stranger, err := issue(t).loadTLS()
	must(t, err)
	stranger.RootCAs = d.tls.RootCAs
	for name, config := range map[string]*tls.Config{"no certificate": {RootCAs: d.tls.RootCAs}, "another authority's": stranger, "no TLS": nil} {
		url, with := d.URL(), credentials.NewTLS(config)
		if config == nil {
			url, with = "http://"+d.listener.Addr().String(), insecure.NewCredentials()
		}
		web := http.Client{Transport: &http.Transport{TLSClientConfig: config}}
		if response, err := web.Get(url + "/healthz"); err == nil {
			if _ = response.Body.Close(); response.StatusCode != http.StatusBadRequest {
				t.Errorf("%s: HTTP answered %s", name, response.Status)
			}
		}
		ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		if _, err := readOverGRPC(ctx, t, configs[0], with); err == nil {
			t.Errorf("%s: gRPC answered", name)
		}
		cancel()
	}
}

func TestBadTLSFiles(t *testing.T) {
	good, other := issue(t), issue(t)
	for want, files := range map[string][3]string{
		"a certificate and its key": {good.TLSCert, other.TLSKey, good.TLSCA},
		"holds no certificate":      {good.TLSCert, good.TLSKey, good.TLSKey},
		"--tls-ca: open":            {good.TLSCert, good.TLSKey, good.TLSCA + ".missing"},
	} {
		c := localConfig(t)
		c.TLSCert, c.TLSKey, c.TLSCA = files[0], files[1], files[2]
		wantError(t, failure(t, c), want)
	}
}
