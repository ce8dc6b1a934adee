// Package service is the runtime of the code that movercheck generates. It gives
// a verified model what its proof assumed of the world.
//
// A member of a cluster is a [Node]: [Open] it on a [Storage] and a [Transport],
// add services with [Host] and [Replicate], and call [Node.Start]. A [Client]
// calls the members with [Do], [Quorum] and [Async]. [StartInMemory] does all that
// in one process, and [Atomic] runs a model that has no replicas.
//
// # What is promised
//
//   - A step is atomic, and has no effect if it fails.
//   - No reply, query or message to a peer reveals or acknowledges state that is
//     not yet committed. A member whose storage fails stops for good.
//   - A call is repeated only if it surely had no effect, or if it is idempotent.
//     If its fate is unknown, its error wraps [ErrIndeterminate].
//   - No id is given out twice in a cluster, whatever restarts.
//   - A member that has lost its storage cannot rejoin under its old number.
//   - A replicated type takes updates while cut off. Each member applies each
//     message once, in causal order, or in one order if the delivery is total.
//   - Memory is bounded, however many keys there are and however long a peer is dead.
//
// # What is not
//
// The members are fixed, and trust each other and their clients: authentication
// is up to the transport. A member started from an older copy of its own storage
// breaks the promises, and may go unnoticed. Total delivery waits while member 0 is down.
package service
