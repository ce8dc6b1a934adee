package prooffile

import "github.com/movercheck/movercheck/internal/diag"

const (
	maxClients = 8
	maxCalls   = 16
)

var searchKeyNames = []string{"clients", "calls", "give-up"}

// searchKeys is the keys of search, kept apart so that each can be overridden.
type searchKeys struct {
	pos            diag.Pos
	clients, calls int
	listed         []Client // if calls is a list
	giveUp         bool
}

func defaultSearch(pos diag.Pos) searchKeys {
	return searchKeys{pos: pos, clients: 2, calls: 2, giveUp: true}
}

func (s *searchKeys) override(search entry) (err error) {
	if err := search.value.checkKeys("search", searchKeyNames); err != nil {
		return err
	}
	s.pos = search.key.Pos
	if giveUp := search.value.get("give-up").value; giveUp != nil {
		if s.giveUp, err = giveUp.boolean("give-up"); err != nil {
			return err
		}
	}
	if calls := search.value.get("calls").value; calls != nil {
		if err := s.setCalls(calls); err != nil {
			return err
		}
	}
	if clients := search.value.get("clients").value; clients != nil {
		if s.clients, err = clients.count("clients", maxClients); err != nil {
			return err
		}
		if s.listed != nil && len(s.listed) != s.clients {
			return diag.Errorf(clients.pos, "clients is %d, but calls lists %d; remove clients, or give calls to match", s.clients, len(s.listed))
		}
	}
	return nil
}

// setCalls reads calls. A list also says how many clients there are, whatever a base said.
func (s *searchKeys) setCalls(calls *node) (err error) {
	s.listed = nil
	if calls.kind != listKind {
		s.calls, err = calls.count("calls", maxCalls)
		return err
	}
	if s.clients = len(calls.items); s.clients < 1 || s.clients > maxClients {
		return diag.Errorf(calls.pos, "calls lists %d clients; list from 1 to %d", s.clients, maxClients)
	}
	for _, item := range calls.items {
		client, err := readClient(item)
		if err != nil {
			return err
		}
		s.listed = append(s.listed, client)
	}
	return nil
}

// readClient reads a number of calls, or the operation of each call.
func readClient(n *node) (Client, error) {
	if parseInteger(n.text) != nil {
		calls, err := n.count("a client's calls", maxCalls)
		return Client{Calls: make([][]Name, calls)}, err
	}
	calls := n.oneOrMany()
	if len(calls) < 1 || len(calls) > maxCalls {
		return Client{}, diag.Errorf(n.pos, "this client makes %d calls; list from 1 to %d", len(calls), maxCalls)
	}
	var client Client
	for _, call := range calls {
		operation, err := call.name("a client's call", "the name of an operation")
		if err != nil {
			return Client{}, err
		}
		client.Calls = append(client.Calls, []Name{operation})
	}
	return client, nil
}

func (s *searchKeys) resolve() Search {
	search := Search{Pos: s.pos, Clients: s.listed, GiveUp: s.giveUp}
	for len(search.Clients) < s.clients {
		search.Clients = append(search.Clients, Client{Calls: make([][]Name, s.calls)})
	}
	return search
}
