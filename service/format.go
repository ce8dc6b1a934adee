package service

import (
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/movercheck/movercheck/service/wire"
)

// formatVersion numbers the layout of the storage. It starts the identity in every version.
const formatVersion = 1

// A stored key starts with its space. The comments give the rest of the key, and the value.
const (
	spaceIdentity = 'i' // nothing: an identity
	spaceIDs      = 'n' // nothing: a count that no id given out has reached
	spacePeer     = 'm' // member: its incarnation, and whether it is known to have joined
	spaceLayout   = 'c' // service: a layout
	spaceState    = 's' // service, replica, key: stateMark and the state
	spaceHead     = 'h' // service: its log's bounds and vector
	spaceLog      = 'l' // service, index in 8 bytes: an entry
	spaceLatest   = 'p' // service, key: the index of the key's entry, in a state-based type
	spaceUnsent   = 'u' // service, key: stateMark
)

// stateMark keeps a value from being empty.
const stateMark = 1

// prefix starts a service's keys in a space. Appending to it always copies it.
func prefix(space byte, service string) []byte {
	w := wire.Append([]byte{space})
	wire.WriteString(w, service)
	key := w.Bytes()
	return key[:len(key):len(key)]
}

// prefixEnd is the first key after all those that start with p.
func prefixEnd(p []byte) []byte {
	end := append([]byte(nil), p...)
	for end[len(end)-1] == 0xff { // a space is never 0xff
		end = end[:len(end)-1]
	}
	end[len(end)-1]++
	return end
}

func damaged(what string) error {
	return fmt.Errorf("the storage is damaged: %s cannot be read; run on with the other members, and move the data to a new cluster", what)
}

// identity says whose a storage is.
type identity struct {
	cluster         string
	members, member int
	incarnation     string // random, so that no other storage has it
	joined          bool
}

func (id identity) encode() []byte {
	var w wire.Writer
	wire.WriteUint(&w, uint(formatVersion))
	wire.WriteString(&w, id.cluster)
	wire.WriteInt(&w, id.members)
	wire.WriteInt(&w, id.member)
	wire.WriteString(&w, id.incarnation)
	wire.WriteBool(&w, id.joined)
	return w.Bytes()
}

// claim returns the storage's identity if it is the wanted member's, and gives an empty storage a new one.
func claim(s Storage, want identity) (identity, error) {
	data, err := s.Get([]byte{spaceIdentity})
	if err != nil {
		return want, fmt.Errorf("reading the storage: %w", err)
	}
	if data == nil {
		return create(s, want)
	}
	in := wire.NewReader(data)
	if version := wire.ReadUint[uint](in); version != formatVersion {
		return want, fmt.Errorf("the storage has format version %d, and this build reads version %d; run the build that wrote it, or a later one",
			version, formatVersion)
	}
	id := identity{wire.ReadString[string](in), wire.ReadInt[int](in), wire.ReadInt[int](in), wire.ReadString[string](in), wire.ReadBool[bool](in)}
	if in.Close() != nil {
		return want, damaged("its identity")
	}
	if id.cluster != want.cluster || id.members != want.members || id.member != want.member {
		return want, fmt.Errorf("the storage belongs to member %d of %d in cluster %q, not member %d of %d in cluster %q; "+
			"start it with the settings that it was made with, or give this member its own folder",
			id.member, id.members, id.cluster, want.member, want.members, want.cluster)
	}
	return id, nil
}

func create(s Storage, id identity) (identity, error) {
	empty := true
	if err := s.Scan([]byte{0}, []byte{0xff}, func(_, _ []byte) bool { empty = false; return false }); err != nil {
		return id, fmt.Errorf("reading the storage: %w", err)
	}
	if !empty {
		return id, errors.New("the storage holds data that is not a member's; give this member an empty folder of its own")
	}
	// It is committed before any peer hears of it, so that a crash in mid-join can resume.
	id.incarnation = rand.Text()
	if err := s.Commit([]Change{{[]byte{spaceIdentity}, id.encode()}}); err != nil {
		return id, fmt.Errorf("committing to the storage: %w", err)
	}
	return id, nil
}

// mode is how a service's replicas get their updates.
type mode uint8

const (
	modeCalled mode = iota // from clients
	modeCausal             // as messages, relayed by all
	modeTotal              // as messages, ordered by member 0
	modeMerged             // as states
)

// layout is what the members and their storage must agree on about a service.
type layout struct {
	name, schema string
	config       string // a digest
	mode         mode
}

func (l layout) write(w *wire.Writer) {
	wire.WriteString(w, l.name)
	wire.WriteString(w, l.schema)
	wire.WriteString(w, l.config)
	wire.WriteUint(w, l.mode)
}

func readLayout(in *wire.Reader) layout {
	return layout{wire.ReadString[string](in), wire.ReadString[string](in), wire.ReadString[string](in), wire.ReadUint[mode](in)}
}

// difference says what other has that l does not, or "" if they agree.
func (l layout) difference(other layout) string {
	switch {
	case l.schema != other.schema:
		return fmt.Sprintf("another schema (%.64q, not %.64q)", other.schema, l.schema)
	case l.config != other.config:
		return "another configuration"
	case l.mode != other.mode:
		return "another delivery"
	}
	return ""
}
