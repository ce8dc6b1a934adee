package daemon

import (
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/movercheck/movercheck/abd"
	"github.com/movercheck/movercheck/chord"
	"github.com/movercheck/movercheck/crdt/lww"
	"github.com/movercheck/movercheck/crdt/orset"
)

// chordInstance is the key of the one ring that the daemon serves.
const chordInstance = "ring"

// route is a pattern of http.ServeMux, and the call of a generated package that answers it.
type route struct {
	pattern string
	reply   replyKind
	call    func(context.Context, request) (string, error)
}

func (d *Daemon) routes() []route {
	registers, ring := abd.NewClient(d.client), chord.NewClient(d.client)
	return []route{
		{"PUT /v1/registers/{key}", noReply, func(ctx context.Context, r request) (string, error) {
			return "", registers.Write(ctx, r.key, abd.Value(r.value))
		}},
		{"GET /v1/registers/{key}", bytesReply, func(ctx context.Context, r request) (string, error) {
			value, err := registers.Read(ctx, r.key)
			return string(value), err
		}},

		{"PUT /v1/lww/{key}", noReply, func(ctx context.Context, r request) (string, error) {
			return "", r.member.lww.Assign(ctx, r.key, lww.Value(r.value))
		}},
		{"GET /v1/lww/{key}", bytesReply, func(ctx context.Context, r request) (string, error) {
			value, err := r.member.lww.Get(ctx, r.key)
			return string(value), err
		}},

		{"POST /v1/counters/{key}/increment", noReply, func(ctx context.Context, r request) (string, error) {
			return "", r.member.counters.Inc(ctx, r.key)
		}},
		{"POST /v1/counters/{key}/decrement", noReply, func(ctx context.Context, r request) (string, error) {
			return "", r.member.counters.Dec(ctx, r.key)
		}},
		{"GET /v1/counters/{key}", textReply, func(ctx context.Context, r request) (string, error) {
			count, err := r.member.counters.Value(ctx, r.key)
			return strconv.FormatInt(count, 10), err
		}},

		{"PUT /v1/sets/{key}/{element}", noReply, func(ctx context.Context, r request) (string, error) {
			return "", r.member.sets.Add(ctx, r.key, orset.Element(r.element))
		}},
		{"DELETE /v1/sets/{key}/{element}", noReply, func(ctx context.Context, r request) (string, error) {
			return "", r.member.sets.Remove(ctx, r.key, orset.Element(r.element))
		}},
		{"GET /v1/sets/{key}/{element}", textReply, func(ctx context.Context, r request) (string, error) {
			has, err := r.member.sets.Lookup(ctx, r.key, orset.Element(r.element))
			return strconv.FormatBool(has), err
		}},

		{"GET /v1/chord/{id}", textReply, func(ctx context.Context, r request) (string, error) {
			from, id, err := d.lookupArguments(r)
			if err != nil {
				return "", err
			}
			predecessor, err := ring.Lookup(ctx, chordInstance, from, id)
			return strconv.Itoa(int(predecessor)), err
		}},
	}
}

// lookupArguments checks what Chord's proof assumes of a call, since the generated code has erased that.
func (d *Daemon) lookupArguments(r request) (from, id chord.ID, err error) {
	place, err := strconv.Atoi(r.id)
	if err != nil || place < 0 || place >= ringSize {
		return 0, 0, refuse(http.StatusBadRequest, "the id must be a number from 0 to %d", ringSize-1)
	}
	asker := d.config.Ring[0]
	if r.query.Has("from") {
		if asker, err = strconv.Atoi(r.query.Get("from")); err != nil || !slices.Contains(d.config.Ring, asker) {
			return 0, 0, refuse(http.StatusBadRequest, "from must be a node on the ring, which is %v", d.config.Ring)
		}
	}
	return chord.ID(asker), chord.ID(place), nil
}
