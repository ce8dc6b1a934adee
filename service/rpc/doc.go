// Package rpc carries a service's requests and replies over gRPC.
//
// A member calls [Register] on its gRPC server, which may host other services
// and needs no options. Whoever sends to the cluster calls [Dial] with the
// members' addresses, and gets a service.Transport.
//
// There is one stream to each member, and whatever has queued for it goes out as
// one frame. Nothing is ever sent again: when a stream ends, its requests fail, and
// a new connection is tried at least once a second. A member that owes replies and
// says nothing for five seconds counts as lost.
//
// Small messages share the memory of the frame that brought them, so copy any
// part of one that is to be kept for long.
//
// Authentication is left to gRPC's credentials and interceptors.
package rpc
