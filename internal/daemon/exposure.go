package daemon

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

func (c Config) usesTLS() bool { return c.TLSCert != "" || c.TLSKey != "" || c.TLSCA != "" }

// checkExposure keeps plain text on this machine, unless the operator says otherwise.
func (c Config) checkExposure() error {
	switch {
	case c.usesTLS() && (c.TLSCert == "" || c.TLSKey == "" || c.TLSCA == ""):
		return errors.New("mutual TLS needs all of --tls-cert, --tls-key and --tls-ca")
	case c.usesTLS() && c.Insecure:
		return errors.New("--insecure contradicts the --tls flags; give one or the other")
	case c.usesTLS() || c.Insecure:
		return nil
	}
	for _, e := range c.endpoints() {
		if !isLoopback(e.address) {
			return fmt.Errorf("%s has %q, which is not a loopback address; give --tls-cert, --tls-key and --tls-ca for mutual TLS, "+
				"or --insecure to let anyone who can reach the cluster read and change its data", e.flag, e.address)
		}
	}
	return nil
}

// isLoopback takes a host, with or without a port. It resolves no name, since the answer could change.
func isLoopback(address string) bool {
	host := (&url.URL{Host: address}).Hostname()
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost")
}

// refuseWebPages keeps a page in the operator's browser from using the daemon.
func (c Config) refuseWebPages(next http.Handler) http.Handler {
	next = http.NewCrossOriginProtection().Handler(next)
	if c.usesTLS() || !isLoopback(c.Listen) {
		return next
	}
	// A page can point its own name at 127.0.0.1, and so be of the same origin. Only Host gives that away.
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isLoopback(r.Host) {
			http.Error(w, "the Host header must be localhost or a loopback address", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
