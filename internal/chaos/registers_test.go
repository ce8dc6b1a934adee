package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/movercheck/movercheck/abd"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/rpc"
)

const notLinearizable = "is not linearizable"

// registerClient is the generated client, or a member's HTTP routes.
type registerClient interface {
	Read(ctx context.Context, key string) (abd.Value, error)
	Write(ctx context.Context, key string, v abd.Value) error
}

// registers is the load on ABD.
type registers struct {
	*cluster
	history    *history
	sites      [members]*abd.Client
	serial     atomic.Int64 // makes each written value different
	duplicates atomic.Int64
}

func newRegisters(c *cluster) *registers {
	r := &registers{cluster: c, history: newHistory()}
	for site := range members {
		transport, err := rpc.Dial(addresses(c.siteLinks[site]), grpc.WithTransportCredentials(insecure.NewCredentials()))
		must(c.t, err)
		c.t.Cleanup(func() { _ = transport.Close() })
		r.sites[site] = abd.NewClient(service.NewClient(clusterName, duplicating{transport, &r.duplicates}))
	}
	return r
}

// duplicating sends some requests again, late. That is sound only for a service whose actions are all idempotent.
type duplicating struct {
	service.Transport
	answered *atomic.Int64
}

func (d duplicating) Send(member int, request []byte, done func([]byte, error)) {
	d.Transport.Send(member, request, done)
	if rand.N(10) == 0 {
		time.AfterFunc(rand.N(200*time.Millisecond), func() {
			d.Transport.Send(member, request, func(_ []byte, err error) {
				if err == nil {
					d.answered.Add(1)
				}
			})
		})
	}
}

// workers write a key for each site, on which no other writer hides a stale read, and one that all fight over.
func (r *registers) workers() (all []worker) {
	const shared = members
	key := func(number int) string { return fmt.Sprintf("%d-%d", r.history.era(2*time.Second), number) }
	for site, client := range r.sites {
		web, id := httpRegisters{r.cluster, site}, 5*site
		reader := func(id int) worker {
			return func(random *rand.Rand) { _, _ = r.read(client, id, key(random.IntN(shared+1))) }
		}
		all = append(all,
			func(*rand.Rand) { r.write(client, id, key(site)) },
			func(*rand.Rand) { r.write(client, id+1, key(shared)) },
			reader(id+2), reader(id+3),
			r.whileUp(site, func(random *rand.Rand) {
				if random.IntN(2) == 0 {
					r.write(web, id+4, key(shared))
				} else {
					_, _ = r.read(web, id+4, key(shared))
				}
			}))
	}
	return all
}

func (r *registers) write(client registerClient, id int, key string) {
	ctx, cancel := context.WithTimeout(context.Background(), callTimeout)
	defer cancel()
	value := fmt.Sprint(r.serial.Add(1))
	r.history.update(key, operation{kind: "write", value: value, client: id}, func() error {
		return r.excuse(client.Write(ctx, key, abd.Value(value)))
	})
}

// read records nothing if it fails, since then it has told nobody anything.
func (r *registers) read(client registerClient, id int, key string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), callTimeout)
	defer cancel()
	start := r.history.now()
	value, err := client.Read(ctx, key)
	if r.excuse(err) == nil {
		r.history.add(key, operation{kind: "read", value: string(value), client: id, start: start, end: r.history.now()})
	}
	return string(value), err
}

// excuse fails the test on an error that no fault explains.
func (r *registers) excuse(err error) error {
	if err != nil && !errors.Is(err, service.ErrIndeterminate) {
		r.t.Errorf("a register call failed for good: %v", err)
	}
	return err
}

// check comes after the workers have stopped, and all members have been killed and restarted.
func (r *registers) check() {
	for key := range r.history.byKey {
		var final string
		eventually(r.t, func() (err error) {
			final, err = r.read(r.sites[0], 0, key)
			return err
		})
		operations := r.history.byKey[key]
		if !lastWriteAllows(operations, final) {
			r.t.Errorf("register %s has lost an acknowledged write: it ends as %q", key, final)
		}
		switch linearizable(operations) {
		case porcupine.Illegal:
			r.t.Errorf("the history of register %s, with %d operations, %s", key, len(operations), notLinearizable)
		case porcupine.Unknown:
			r.t.Errorf("Porcupine ran out of time on register %s", key)
		}
	}
}
