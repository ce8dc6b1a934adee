package chaos

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"

	"github.com/movercheck/movercheck/abd"
	"github.com/movercheck/movercheck/service"
)

// call makes an HTTP request of a member. A fault explains a 503 or a lost connection, and nothing else.
func (c *cluster) call(member int, method, path, body string) (string, error) {
	request, err := http.NewRequest(method, "http://"+c.httpLinks[member].address()+path, strings.NewReader(body))
	if err != nil {
		return "", err
	}
	response, err := c.web.Do(request)
	if err != nil {
		return "", fmt.Errorf("%w: %w", service.ErrIndeterminate, err)
	}
	defer func() { _ = response.Body.Close() }()
	reply, err := io.ReadAll(response.Body)
	switch status := response.StatusCode; {
	case err != nil:
		return "", fmt.Errorf("%w: %w", service.ErrIndeterminate, err)
	case status == http.StatusOK || status == http.StatusNoContent:
		return string(reply), nil
	case status != http.StatusServiceUnavailable:
		c.t.Errorf("%s %s on member %d: %s: %s", method, path, member, response.Status, reply)
	}
	return "", fmt.Errorf("%w: %s: %s", service.ErrIndeterminate, response.Status, reply)
}

// whileUp spares a dead member calls, each of which would be indeterminate and loosen the checks.
func (c *cluster) whileUp(member int, work worker) worker {
	return func(random *rand.Rand) {
		if c.up[member].Load() {
			work(random)
		}
	}
}

type httpRegisters struct {
	*cluster
	member int
}

func (h httpRegisters) Read(_ context.Context, key string) (abd.Value, error) {
	value, err := h.call(h.member, "GET", "/v1/registers/"+key, "")
	return abd.Value(value), err
}

func (h httpRegisters) Write(_ context.Context, key string, v abd.Value) error {
	_, err := h.call(h.member, "PUT", "/v1/registers/"+key, string(v))
	return err
}
