package tcap

import (
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/enum"
)

// Problem is why a component was rejected: the identifier octet of its class, then its number.
type Problem uint16

// The general problems.
const (
	UnrecognizedComponent Problem = 0x8000 + iota
	MistypedComponent
	BadlyStructuredComponent
)

// The problems of an Invoke that a MAP user has cause to name.
const (
	DuplicateInvokeID Problem = 0x8100 + iota
	UnrecognizedOperation
	MistypedArgument
	InvokeResourceLimitation
	InitiatingRelease
	UnrecognizedLinkedID
)

// The problems of a ReturnResult.
const (
	ResultUnrecognizedInvokeID Problem = 0x8200 + iota
	ResultUnexpected
	MistypedResult
)

// The problems of a ReturnError.
const (
	ErrorUnrecognizedInvokeID Problem = 0x8300 + iota
	ErrorUnexpected
	UnrecognizedError
	UnexpectedError
	MistypedErrorParameter
)

var problemClasses = []struct {
	name     string
	problems enum.Names[uint8]
}{
	{"general", []string{"unrecognized-component", "mistyped-component", "badly-structured-component"}},
	{"invoke", []string{
		"duplicate-invoke-id", "unrecognized-operation", "mistyped-parameter", "resource-limitation",
		"initiating-release", "unrecognized-linked-id", "linked-response-unexpected", "unexpected-linked-operation",
	}},
	{"return-result", []string{"unrecognized-invoke-id", "return-result-unexpected", "mistyped-parameter"}},
	{"return-error", []string{"unrecognized-invoke-id", "return-error-unexpected", "unrecognized-error", "unexpected-error", "mistyped-parameter"}},
}

func (p Problem) class() int { return int((p - UnrecognizedComponent) >> 8) }

func (p Problem) valid() bool { return p.class() < len(problemClasses) }

func (p Problem) String() string {
	if !p.valid() {
		return "none"
	}
	class := problemClasses[p.class()]
	return class.name + ": " + class.problems.String(uint8(p))
}

// MarshalText implements encoding.TextMarshaler.
func (p Problem) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

func readProblem(e ber.Element) (Problem, error) {
	class := e.Tag ^ ber.Context
	n, err := intIn(e, 0, math.MaxUint8)
	if err != nil || class >= ber.Tag(len(problemClasses)) {
		return 0, fmt.Errorf("problem %v is malformed", e.Tag)
	}
	return UnrecognizedComponent + Problem(class)<<8 + Problem(n), nil
}

func (p Problem) append(dst []byte) []byte {
	return ber.AppendInt(dst, ber.Context|ber.Tag(p.class()), int64(uint8(p)))
}
