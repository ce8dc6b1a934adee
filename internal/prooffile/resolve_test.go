package prooffile

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

var model = &ir.Model{Scalars: map[string]*ir.Type{
	"int":    ir.Int,
	"int8":   {Kind: ir.KindInt, Name: "int8", Bits: 8, Signed: true},
	"uint8":  {Kind: ir.KindInt, Name: "uint8", Bits: 8},
	"uint64": {Kind: ir.KindInt, Name: "uint64", Bits: 64},
	"Value":  {Kind: ir.KindString, Name: "Value"},
	"Phase": {Kind: ir.KindInt, Name: "Phase", Bits: 64, Signed: true, Constants: []ir.Named{
		{Name: "Done", Value: ir.Value{Int: 2}}, {Name: "Idle"}, {Name: "Last", Value: ir.Value{Int: 2}},
	}},
}}

func integers(ns ...int64) ir.Domain {
	domain := ir.Domain{Count: len(ns)}
	for _, n := range ns {
		domain.List = append(domain.List, ir.Value{Int: n})
	}
	return domain
}

func resolveFlag(flag string) (ir.Scope, error) {
	e, err := ParseScopeFlag(flag)
	if err != nil {
		return nil, err
	}
	return ResolveScope(model, []ScopeEntry{e})
}

func TestDomains(t *testing.T) {
	for flag, want := range map[string]ir.Domain{
		"int=4":             {Exact: true, Count: 4},
		"uint8=256":         {Exact: true, Count: 256},
		"int=-1..3":         {First: -1, Count: 5},
		"int8=-128..127":    {First: -128, Count: 256},
		"int=1..1000000000": {First: 1, Count: 1e9},
		"len=2":             {Count: 3},
		"len=0":             {Count: 1},
		"len=0..2":          {Count: 3},
		`int=[3, "-1", 0]`:  integers(-1, 0, 3),
		"Phase=[Last, 1]":   integers(1, 2),

		"uint64=18446744073709551614..18446744073709551615": {First: -2, Count: 2},
		"uint64=[0x8000000000000000, 1]":                    integers(1, math.MinInt64),
		`Value=[true, 1, "", a=b]`:                          {Count: 4, List: []ir.Value{{}, {Str: "1"}, {Str: "a=b"}, {Str: "true"}}},
	} {
		name, _, _ := strings.Cut(flag, "=")
		scalar := model.Scalars[name]
		if name == "len" {
			scalar = ir.SeqLength
		}
		if scope, err := resolveFlag(flag); err != nil || !reflect.DeepEqual(scope[scalar], want) {
			t.Errorf("%s: got %+v, %v; want %+v", flag, scope[scalar], err, want)
		}
	}
}

func TestDomainsRefused(t *testing.T) {
	for flag, want := range map[string]string{
		"int":                "write Name=VALUE",
		"int=":               "write Name=VALUE",
		"=3":                 "write Name=VALUE",
		"int=[1":             "not valid YAML",
		"int=\xff":           "not UTF-8",
		"int=1.5":            "a size like 3",
		"Phsae=2":            "did you mean Phase?",
		"lenn=2":             "did you mean len?",
		"int=0":              "at least 1",
		"uint8=257":          "stay within 0..255",
		"uint8=-1..1":        "stay within 0..255",
		"int8=0..128":        "stay within -128..127",
		"int8=[-129]":        "stay within -128..127",
		"int=0..2147483648":  "shrink it",
		"int=4294967296":     "shrink it",
		"len=1..2":           "starts at 0",
		"len=-1":             "starts at 0",
		"len=[0, 1]":         "starts at 0",
		"Value=2":            "list its values",
		"Value=0..1":         "list its values",
		"Value=[a, 'a']":     "listed twice",
		"Phase=[Done, Last]": "listed twice",
		"Phase=[Idel]":       "did you mean Idle?",
		"int=[a]":            "has no constants",

		"uint64=0..18446744073709551615": "shrink it",
	} {
		_, err := resolveFlag(flag)
		fault, ok := errors.AsType[*diag.Error](err)
		if !ok || fault.Pos != (diag.Pos{}) || !strings.HasPrefix(fault.Message, "--scope "+flag+": ") || !strings.Contains(fault.Message, want) {
			t.Errorf("%s: got %v, want %s", flag, err, want)
		}
	}
}

func TestOverridesAndConstants(t *testing.T) {
	p, err := readText(t, header+"scope: {int: 2, uint8: 1}\nsweep: [{int: 5..6}]")
	if err != nil {
		t.Fatal(err)
	}
	got, err := ResolveScope(model, p.Scope, p.Sweep[0])
	want := ir.Scope{ir.Int: {First: 5, Count: 2}, model.Scalars["uint8"]: {Exact: true, Count: 1}, model.Scalars["Phase"]: integers(0, 2)}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestScopeErrorPositions(t *testing.T) {
	for text, want := range map[string]string{
		"scope: {itn: 2}":      "3:9: no integer or string type",
		"scope: {int: 0}":      "3:14: at least 1",
		"scope: {int: [1, 1]}": "3:18: listed twice",
	} {
		p, err := readText(t, header+text)
		if err != nil {
			t.Fatal(err)
		}
		_, err = ResolveScope(model, p.Scope)
		wantError(t, err, "p.yaml:"+want)
	}
}
