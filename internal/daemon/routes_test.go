package daemon

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/chord"
	"github.com/movercheck/movercheck/service"
)

func TestAllFiveSystemsReplicateAndSurviveARestart(t *testing.T) {
	c := localConfig(t)
	d := start(t, c)
	d.writeSample()
	d.read("/v1/counters/stock", "-2") // at once, since one member takes all the requests
	d.stop()
	d = start(t, c)
	for member := range 3 {
		d.awaitSample(member)
	}
	d.write("POST /v1/counters/stock/increment?member=2", "")
	d.read("/v1/counters/stock?member=2", "-1")
	d.await("/v1/counters/stock", http.StatusOK, "-1")
}

func TestUnwrittenKeys(t *testing.T) {
	d := start(t, localConfig(t))
	for path, reply := range map[string]string{"registers/k": "", "lww/k": "", "counters/k": "0", "sets/k/e": "false"} {
		d.read("/v1/"+path, reply)
	}
}

func TestValuesComeBackExactly(t *testing.T) {
	d := start(t, localConfig(t))
	for _, path := range []string{"/v1/registers/k", "/v1/lww/k"} {
		for _, value := range []string{"<html>", "a=b&c\r\n", "\x00\xff\xfe", strings.Repeat("v", maxValue), ""} {
			d.write("PUT "+path, value)
			header := d.read(path, value).header
			if header.Get("Content-Type") != "application/octet-stream" || header.Get("X-Content-Type-Options") != "nosniff" {
				t.Errorf("%s has the headers %v", path, header)
			}
		}
	}
	if kind := d.read("/v1/counters/k", "0").header.Get("Content-Type"); !strings.HasPrefix(kind, "text/plain") {
		t.Errorf("a number is %s", kind)
	}
}

func TestAnyBytesMakeAKey(t *testing.T) {
	d := start(t, localConfig(t))
	keys := []string{"a", "a/b", "a%2Fb", "/", "//", "a/", "a/../b", "b", ".", "..", "%", "a b", "a+b", "?#", "é", "\x00\xff", strings.Repeat("/", service.MaxKey)}
	escape := func(key string) string { return strings.ReplaceAll(url.PathEscape(key), ".", "%2E") }
	for _, key := range keys {
		d.read("/v1/sets/"+escape(key)+"/"+escape(key), "false")
		d.write("PUT /v1/sets/"+escape(key)+"/"+escape(key), "")
		d.write("PUT /v1/registers/"+escape(key), key)
		d.write("POST /v1/counters/"+escape(key)+"/increment", "")
	}
	for _, key := range keys {
		d.read("/v1/sets/"+escape(key)+"/"+escape(key), "true")
		d.read("/v1/registers/"+escape(key), key)
		d.read("/v1/counters/"+escape(key), "1")
	}
	d.read("/v1/registers/%61%2fb", "a/b")
}

func TestBadRequestsAreRefused(t *testing.T) {
	d := start(t, localConfig(t))
	long, large := strings.Repeat("k", service.MaxKey+1), strings.Repeat("v", maxValue+1)
	for _, test := range []struct {
		line, body string
		status     int
		reply      string
	}{
		{"PUT /v1/registers/" + long, "", 414, "the key has 1025 bytes, and the limit is 1024"},
		{"GET /v1/counters/" + strings.Repeat(long, 100), "", 414, "the key has"},
		{"PUT /v1/sets/k/" + long, "", 414, "the element has 1025 bytes"},
		{"PUT /v1/registers/k", large, 413, "1 MiB"},
		{"PUT /v1/lww/k", large, 413, "1 MiB"},
		{"PUT /v1/registers/", "v", 400, "a key is not empty"},
		{"PUT /v1/registers/a/../k", "v", 400, "percent-encoded"},
		{"PUT /v1/registers/a/b", "v", 404, ""},
		{"DELETE /v1/registers/k", "", 405, ""},
		{"GET /v1/counters/k/increment", "", 405, ""},
		{"POST /v1/counters/k/increment", "5", 400, "takes no body"},
		{"GET /v1/lww/k?member=3", "", 400, "[0 1 2]"},
		{"GET /v1/lww/k?member=%zz", "", 400, "malformed"},
		{"GET /v1/chord/8", "", 400, "0 to 7"},
		{"GET /v1/chord/-1", "", 400, "0 to 7"},
		{"GET /v1/chord/x", "", 400, "0 to 7"},
		{"GET /v1/chord/1?from=2", "", 400, "[0 1 3]"},
		{"GET /v1/chord/1?from=256", "", 400, "[0 1 3]"},
	} {
		d.want(test.line, test.body, test.status, test.reply)
	}
	ofUnknownLength := io.MultiReader(strings.NewReader(large))
	if got := d.send(d.request("PUT /v1/registers/k", ofUnknownLength)); !got.is(413, "1 MiB") {
		t.Errorf("a large body in chunks: got %v", got)
	}
	d.read("/v1/registers/k", "")
}

func TestChordAnswersOnTheGivenRing(t *testing.T) {
	c := localConfig(t)
	c.Ring = []int{6, 2, 5}
	d := start(t, c)
	for id, predecessor := range []string{"6", "6", "6", "2", "2", "2", "5", "6"} {
		for _, from := range []string{"", "?from=2", "?from=5"} {
			d.read(fmt.Sprint("/v1/chord/", id, from), predecessor)
		}
	}
}

func TestRingSizeIsTheModels(t *testing.T) {
	for id, fits := range map[chord.ID]bool{ringSize - 1: true, ringSize: false} {
		cluster, err := service.StartInMemory(t.Context(), 1, func(n *service.Node) error { return chord.Host(n, actions.SetOf(id)) })
		if (err == nil) != fits {
			t.Errorf("a ring with node %d: %v", id, err)
		}
		if err == nil {
			must(t, cluster.Close())
		}
	}
}

func TestMetrics(t *testing.T) {
	d := start(t, localConfig(t))
	d.write("PUT /v1/registers/secret", "v")
	d.want("GET /v1/chord/9", "", 400, "")
	metrics := d.send(d.request("GET /metrics", nil)).body
	for _, line := range []string{
		`moverd_http_requests_total{code="204",route="PUT /v1/registers/{key}"} 1`,
		`moverd_http_requests_total{code="400",route="GET /v1/chord/{id}"} 1`,
		`moverd_http_request_duration_seconds_count{route="PUT /v1/registers/{key}"} 1`,
		`moverd_node_commits_total{member="2"}`,
		`moverd_node_failures_total{member="0"} 0`,
	} {
		if !strings.Contains(metrics, line) {
			t.Errorf("the metrics lack %s", line)
		}
	}
	if strings.Contains(metrics, "secret") {
		t.Error("the metrics show a key")
	}
}

func TestConcurrentRequestsAreBounded(t *testing.T) {
	c := localConfig(t)
	c.Timeout = 50 * time.Millisecond
	d := start(t, c)
	d.await("/healthz", http.StatusOK, "ok\n")
	for range maxConcurrent {
		d.slots <- struct{}{}
	}
	d.want("POST /v1/counters/k/increment", "", http.StatusServiceUnavailable, "had no effect: 256 others are in progress")
	d.read("/healthz", "ok\n")
	<-d.slots
	for range 2 { // the second needs the first to have given its slot back
		d.await("/v1/counters/k", http.StatusOK, "0")
	}
}

func TestWebPagesAreRefused(t *testing.T) {
	d := start(t, localConfig(t))
	for host, status := range map[string]int{
		"localhost": 200, "localhost:8080": 200, "[::1]:8080": 200, "page.example:8080": 403, "localhost.example": 403, "127.0.0.1.example": 403,
	} {
		request := d.request("GET /v1/counters/k", nil)
		request.Host = host // only the header: the connection still goes to the daemon
		if got := d.send(request); got.status != status {
			t.Errorf("Host %s: got %v; want %d", host, got, status)
		}
	}
	for name, value := range map[string]string{"Origin": "https://page.example", "Sec-Fetch-Site": "cross-site"} {
		request := d.request("POST /v1/counters/k/increment", nil)
		request.Header.Set(name, value)
		if got := d.send(request); got.status != http.StatusForbidden {
			t.Errorf("%s: got %v", name, got)
		}
	}
	d.read("/v1/counters/k", "0")
}

func TestHostIsFreeWhereTheDaemonIsMeantToBeReached(t *testing.T) {
	for _, c := range []Config{{Listen: ":8080", Insecure: true}, {Listen: "127.0.0.1:8080", TLSCert: "cert.pem"}} {
		recorder := httptest.NewRecorder()
		c.refuseWebPages(http.NotFoundHandler()).ServeHTTP(recorder, httptest.NewRequest("GET", "http://member.example/", nil))
		if recorder.Code != http.StatusNotFound {
			t.Errorf("%+v: got %d", c, recorder.Code)
		}
	}
}
