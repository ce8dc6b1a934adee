package daemon

import (
	"fmt"
	"sync/atomic"

	"github.com/movercheck/movercheck/abd"
	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/chord"
	"github.com/movercheck/movercheck/crdt/counter"
	"github.com/movercheck/movercheck/crdt/lww"
	"github.com/movercheck/movercheck/crdt/orset"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/disk"
)

// member is a node that hosts the five systems.
type member struct {
	number int
	folder string
	node   *service.Node

	counters *counter.Service
	lww      *lww.Service
	sets     *orset.Service

	obstacle atomic.Pointer[error] // why its last try to join failed
}

// openMember opens a member, and attaches it to the network of this process.
func (d *Daemon) openMember(number int, folder string, network *service.Network, transport service.Transport) (*member, error) {
	m := &member{number: number, folder: folder}
	storage, err := disk.Open(folder)
	if err != nil {
		return nil, err
	}
	d.onClose(storage.Close)
	m.node, err = service.Open(service.Config{Cluster: d.config.Cluster, Member: number, Storage: storage, Transport: transport, Logger: d.logger, MaxArgs: maxValue + maxStamp})
	if err != nil {
		return nil, m.blame(err)
	}
	d.onClose(m.node.Close)
	if err := m.host(d.config.Ring); err != nil {
		return nil, m.blame(err)
	}
	network.Attach(number, m.node)
	d.members = append(d.members, m)
	return m, nil
}

func (m *member) host(nodes []int) (err error) {
	if err := abd.Host(m.node); err != nil {
		return err
	}
	var ring actions.Set[chord.ID]
	for _, node := range nodes {
		ring.Add(chord.ID(node))
	}
	if err := chord.Host(m.node, ring); err != nil {
		return fmt.Errorf("with --ring %v: %w", nodes, err)
	}
	if m.counters, err = counter.Host(m.node); err != nil {
		return err
	}
	if m.lww, err = lww.Host(m.node); err != nil {
		return err
	}
	m.sets, err = orset.Host(m.node)
	return err
}

func (m *member) blame(err error) error {
	return fmt.Errorf("member %d, in %s: %w", m.number, m.folder, err)
}
