package service

import (
	"context"
	"testing"
)

func TestALostDiskCannotRejoin(t *testing.T) {
	r := newRig(t, 3, hostCell).start()
	r.want(7, "Set", "a", 2, 7)
	own := r.disks[2]
	r.disks[2] = newDisk()
	r.restart(0)
	r.stop(1) // one witness is enough
	n := r.open(2)
	wantError(t, n.Start(patient(t)), errLost, "never an older copy")
	wantError(t, n.Err(), errLost, "undo acknowledged writes")
	_, err := Do(brief(t), r.client, cellCall("Add", "a", 2, 0))
	wantError(t, err, context.DeadlineExceeded, "")

	r.disks[2] = own
	r.restart(2)
	r.want(7, "Add", "a", 2, 0)
}

func TestAJoinWaitsForAMajorityOfTheOthersAndResumes(t *testing.T) {
	r := newRig(t, 3, hostCell)
	r.open(1)
	n := r.open(0)
	wantError(t, n.Start(brief(t)), context.DeadlineExceeded, "needs 2 of the other 2")
	_, err := results(<-r.serve(cellCall("Add", "a", 0, 1)))
	wantError(t, err, errUnavailable, "join")
	r.open(2)
	r.restart(0)
	r.want(1, "Add", "a", 0, 1)
}

func TestAMemberThatWasDownLearnsIncarnations(t *testing.T) {
	r := newRig(t, 5, hostCell)
	for member := range 4 {
		r.open(member)
	}
	must(t, r.nodes[0].Start(patient(t)))
	r.open(4)
	eventually(t, "member 4 knows member 0", func() bool {
		record, _ := r.disks[4].Get([]byte{spacePeer, 0})
		return record != nil
	})
	for member := range 4 {
		r.stop(member)
	}
	r.disks[0] = newDisk()
	wantError(t, r.open(0).Start(patient(t)), errLost, "member 4 knew member 0")
}

func TestAnotherConfigCannotJoinUntilItIsMended(t *testing.T) {
	config := []byte("right")
	r := newRig(t, 3, func(n *Node) error {
		m := cell()
		m.Config = config
		return Host(n, m)
	})
	r.open(0)
	r.open(1)
	config = []byte("wrong")
	wantError(t, r.open(2).Start(patient(t)), ErrRefused, "another configuration")
	config = []byte("right")
	r.restart(2)
}
