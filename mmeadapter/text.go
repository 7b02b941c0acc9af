package mmeadapter

import "github.com/mmelcs/mmelcs/internal/wire/enum"

// The text form of each enumeration, in the order of its constants.
var (
	stateNames        = enum.Names[State]{"idle", "connected", "power-saving", "suspended", "detached"}
	ratNames          = enum.Names[RAT]{"unspecified", "wideband", "nb-iot", "lte-m"}
	releaseCauseNames = enum.Names[ReleaseCause]{"other", "inactivity", "handover"}
)

func (s State) String() string { return stateNames.String(s) }

// MarshalText implements encoding.TextMarshaler.
func (s State) MarshalText() ([]byte, error) { return stateNames.Marshal(s) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *State) UnmarshalText(text []byte) error { return stateNames.Unmarshal("UE state", text, s) }

func (r RAT) String() string { return ratNames.String(r) }

// MarshalText implements encoding.TextMarshaler.
func (r RAT) MarshalText() ([]byte, error) { return ratNames.Marshal(r) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *RAT) UnmarshalText(text []byte) error {
	return ratNames.Unmarshal("radio access type", text, r)
}

func (r ReleaseCause) String() string { return releaseCauseNames.String(r) }

// MarshalText implements encoding.TextMarshaler.
func (r ReleaseCause) MarshalText() ([]byte, error) { return releaseCauseNames.Marshal(r) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *ReleaseCause) UnmarshalText(text []byte) error {
	return releaseCauseNames.Unmarshal("release cause", text, r)
}
