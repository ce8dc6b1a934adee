package rpc

import (
	"fmt"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
)

// These names are on the wire, and never change.
const (
	serviceName = "movercheck.service.v1.Node"
	streamName  = "Exchange"
	method      = "/" + serviceName + "/" + streamName
	codecName   = "movercheck-frame"
)

// A server finds a codec by content-subtype in this registry, so the user's own services keep theirs.
func init() { encoding.RegisterCodecV2(codec{}) }

// codec passes frames, as *[]byte, through gRPC unchanged.
type codec struct{}

func (codec) Name() string { return codecName }

func (codec) Marshal(v any) (mem.BufferSlice, error) {
	frame, ok := v.(*[]byte)
	if !ok {
		return nil, fmt.Errorf("rpc: %T is not a frame", v)
	}
	return mem.BufferSlice{mem.SliceBuffer(*frame)}, nil
}

func (codec) Unmarshal(data mem.BufferSlice, v any) error {
	frame, ok := v.(*[]byte)
	if !ok {
		return fmt.Errorf("rpc: %T is not a frame", v)
	}
	*frame = data.Materialize() // a copy: gRPC reuses data, and messages outlive this call
	return nil
}
