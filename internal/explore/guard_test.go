package explore

import (
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
)

func TestListensOnlyOnLoopback(t *testing.T) {
	// None of these is ever opened: each is refused by its text.
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0", "192.0.2.1:0", "example.invalid:0", "localhost.invalid:0", "127.0.0.1", ""} {
		if _, err := Listen(address); err == nil || !strings.Contains(err.Error(), "no loopback address") {
			t.Errorf("Listen(%q) gives %v", address, err)
		}
	}
	listener := must(Listen("localhost:0"))
	defer func() { _ = listener.Close() }()
	if !strings.HasPrefix(listener.Addr().String(), "127.0.0.1:") {
		t.Errorf("localhost is %s", listener.Addr())
	}
}

func TestAnswersOnlyItsOwnPages(t *testing.T) {
	p := newProject(t)
	p.write(filepath.Join(filepath.Dir(p.model), "..", "secret.txt"), "classified")
	p.start(nil).await("The proof is refuted")
	type headers = map[string]string
	for _, test := range []struct {
		name, method, path, host, body string
		headers                        headers
		want                           int
	}{
		{name: "its own origin", headers: headers{"Origin": p.url, "Sec-Fetch-Site": "same-origin"}, want: 200},
		{name: "a forwarded port", host: "localhost:9", want: 200},
		{name: "IPv6", host: "[::1]:9", want: 200},
		{name: "a link from elsewhere", headers: headers{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, want: 200},
		{name: "a rebound name", host: "rebound.invalid", want: 403},
		{name: "a name that starts well", host: "127.0.0.1.invalid:80", want: 403},
		{name: "a rebound name's events", path: "/events", host: "rebound.invalid", want: 403},
		{name: "another origin", headers: headers{"Origin": "http://other.invalid"}, want: 403},
		{name: "another port's origin", headers: headers{"Origin": "http://127.0.0.1:9"}, want: 403},
		{name: "a sandbox's origin", headers: headers{"Origin": "null"}, want: 403},
		{name: "another site's image", headers: headers{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, want: 403},
		{name: "a post", method: "POST", want: 405},
		{name: "a body", body: "x", want: 413},
		{name: "a huge address", path: "/stepper?moves=" + strings.Repeat("s0-", maxRequestBytes), want: 431},
		{name: "a long run", path: "/stepper?moves=s0" + strings.Repeat("-e0", 300), want: 400},
		{name: "a garbled run", path: "/stepper?moves=s0-t-1", want: 400},
		{name: "an unknown obligation", path: "/obligation?id=../secret.txt", want: 404},
		{name: "a file", path: "/secret.txt", want: 404},
		{name: "a file above", path: "/../secret.txt", want: 404},
		{name: "a file above, escaped", path: "/%2e%2e%2fsecret.txt", want: 404},
		{name: "a template", path: "/templates/frame.html", want: 404},
	} {
		request := must(http.NewRequest(test.method, p.url+test.path, strings.NewReader(test.body)))
		request.Host = test.host
		for name, value := range test.headers {
			request.Header.Set(name, value)
		}
		response := must(http.DefaultClient.Do(request))
		body, _ := io.ReadAll(response.Body) // the server may hang up on a refused request
		_ = response.Body.Close()
		if response.StatusCode != test.want || strings.Contains(string(body), "classified") {
			t.Errorf("%s: status %d, want %d:\n%s", test.name, response.StatusCode, test.want, body)
		}
		if policy := response.Header.Get("Content-Security-Policy"); test.want != 431 && (!strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe")) {
			t.Errorf("%s: the policy is %q", test.name, policy)
		}
	}
}

func TestQuotesNoFileOutsideTheModel(t *testing.T) {
	p := newProject(t)
	p.write(filepath.Join(filepath.Dir(p.proof), "settings.txt"), "user: me\npassword: classified\n")
	p.edit(p.proof, "model: ../board", "extends: settings.txt")
	if page := p.start(nil).await("settings.txt:1:1"); strings.Contains(page, "classified") {
		t.Errorf("the page quotes a file that is no proof:\n%s", page)
	}
}
