package location

import "github.com/mmelcs/mmelcs/internal/wire/enum"

// The text form of each enumeration, in the order of its constants.
var (
	shapeKindNames = enum.Names[ShapeKind]{
		"point", "circle", "ellipse", "polygon", "point-with-altitude", "ellipsoid",
		"arc", "high-accuracy-ellipse", "high-accuracy-ellipsoid", "scalable-ellipse", "scalable-ellipsoid",
	}
	fulfilmentNames   = enum.Names[Fulfilment]{"unknown", "fulfilled", "not-fulfilled"}
	responseTimeNames = enum.Names[ResponseTime]{"unspecified", "low-delay", "delay-tolerant"}
	qosClassNames     = enum.Names[QoSClass]{"unspecified", "best-effort", "assured"}
	clientTypeNames   = enum.Names[ClientType]{
		"unspecified", "emergency", "value-added", "operator", "lawful-intercept", "operator-broadcast",
		"operator-oam", "operator-statistics", "operator-ue-service",
	}
	nameFormatNames    = enum.Names[NameFormat]{"unspecified", "logical-name", "email", "msisdn", "url", "sip-url"}
	privacyActionNames = enum.Names[PrivacyAction]{
		"unspecified", "allowed", "notify", "verify-allow-on-silence", "verify-refuse-on-silence", "not-allowed",
	}
	typeNames = enum.Names[Type]{
		"current", "current-or-last-known", "initial", "activate-deferred", "cancel-deferred", "notification-only",
	}
	resultNames = enum.Names[Result]{
		"unspecified", "success", "unknown-ue", "unauthorized-network", "detached", "suspended",
		"unreachable", "denied", "positioning-failed", "overloaded", "unsupported", "cancelled",
	}
	nodeKindNames = enum.Names[NodeKind]{
		"unspecified", "mme", "sgsn", "msc", "1xrtt", "hrpd",
		"non-3gpp", "amf",
	}
	reportEventNames = enum.Names[ReportEvent]{
		"unspecified", "emergency-origination", "emergency-release", "emergency-handover", "mobile-originated", "deferred-response",
		"delayed-response",
	}
	terminationNames = enum.Names[Termination]{
		"none", "normal", "error", "timeout", "congestion", "restart",
		"privacy", "shape", "subscriber", "ue", "network",
	}
	moTypeNames    = enum.Names[MOType]{"estimate", "assistance-data", "event-report", "cancel-deferred"}
	procedureNames = enum.Names[Procedure]{
		"unspecified", "emergency-call", "terminating", "originating", "delayed-reporting", "deferred-activation",
		"deferred-cancellation",
	}
)

func (k ShapeKind) String() string { return shapeKindNames.String(k) }

// MarshalText implements encoding.TextMarshaler.
func (k ShapeKind) MarshalText() ([]byte, error) { return shapeKindNames.Marshal(k) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *ShapeKind) UnmarshalText(text []byte) error {
	return shapeKindNames.Unmarshal("shape", text, k)
}

func (f Fulfilment) String() string { return fulfilmentNames.String(f) }

// MarshalText implements encoding.TextMarshaler.
func (f Fulfilment) MarshalText() ([]byte, error) { return fulfilmentNames.Marshal(f) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Fulfilment) UnmarshalText(text []byte) error {
	return fulfilmentNames.Unmarshal("accuracy fulfilment", text, f)
}

func (r ResponseTime) String() string { return responseTimeNames.String(r) }

// MarshalText implements encoding.TextMarshaler.
func (r ResponseTime) MarshalText() ([]byte, error) { return responseTimeNames.Marshal(r) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *ResponseTime) UnmarshalText(text []byte) error {
	return responseTimeNames.Unmarshal("response time", text, r)
}

func (q QoSClass) String() string { return qosClassNames.String(q) }

// MarshalText implements encoding.TextMarshaler.
func (q QoSClass) MarshalText() ([]byte, error) { return qosClassNames.Marshal(q) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (q *QoSClass) UnmarshalText(text []byte) error {
	return qosClassNames.Unmarshal("QoS class", text, q)
}

func (c ClientType) String() string { return clientTypeNames.String(c) }

// MarshalText implements encoding.TextMarshaler.
func (c ClientType) MarshalText() ([]byte, error) { return clientTypeNames.Marshal(c) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *ClientType) UnmarshalText(text []byte) error {
	return clientTypeNames.Unmarshal("client type", text, c)
}

func (n NameFormat) String() string { return nameFormatNames.String(n) }

// MarshalText implements encoding.TextMarshaler.
func (n NameFormat) MarshalText() ([]byte, error) { return nameFormatNames.Marshal(n) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *NameFormat) UnmarshalText(text []byte) error {
	return nameFormatNames.Unmarshal("name format", text, n)
}

func (p PrivacyAction) String() string { return privacyActionNames.String(p) }

// MarshalText implements encoding.TextMarshaler.
func (p PrivacyAction) MarshalText() ([]byte, error) { return privacyActionNames.Marshal(p) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *PrivacyAction) UnmarshalText(text []byte) error {
	return privacyActionNames.Unmarshal("privacy action", text, p)
}

func (t Type) String() string { return typeNames.String(t) }

// MarshalText implements encoding.TextMarshaler.
func (t Type) MarshalText() ([]byte, error) { return typeNames.Marshal(t) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Type) UnmarshalText(text []byte) error { return typeNames.Unmarshal("location type", text, t) }

func (r Result) String() string { return resultNames.String(r) }

// MarshalText implements encoding.TextMarshaler.
func (r Result) MarshalText() ([]byte, error) { return resultNames.Marshal(r) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Result) UnmarshalText(text []byte) error { return resultNames.Unmarshal("result", text, r) }

func (k NodeKind) String() string { return nodeKindNames.String(k) }

// MarshalText implements encoding.TextMarshaler.
func (k NodeKind) MarshalText() ([]byte, error) { return nodeKindNames.Marshal(k) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *NodeKind) UnmarshalText(text []byte) error {
	return nodeKindNames.Unmarshal("node kind", text, k)
}

func (e ReportEvent) String() string { return reportEventNames.String(e) }

// MarshalText implements encoding.TextMarshaler.
func (e ReportEvent) MarshalText() ([]byte, error) { return reportEventNames.Marshal(e) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (e *ReportEvent) UnmarshalText(text []byte) error {
	return reportEventNames.Unmarshal("report event", text, e)
}

func (t Termination) String() string { return terminationNames.String(t) }

// MarshalText implements encoding.TextMarshaler.
func (t Termination) MarshalText() ([]byte, error) { return terminationNames.Marshal(t) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Termination) UnmarshalText(text []byte) error {
	return terminationNames.Unmarshal("termination cause", text, t)
}

func (m MOType) String() string { return moTypeNames.String(m) }

// MarshalText implements encoding.TextMarshaler.
func (m MOType) MarshalText() ([]byte, error) { return moTypeNames.Marshal(m) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *MOType) UnmarshalText(text []byte) error {
	return moTypeNames.Unmarshal("MO-LR type", text, m)
}

func (p Procedure) String() string { return procedureNames.String(p) }

// MarshalText implements encoding.TextMarshaler.
func (p Procedure) MarshalText() ([]byte, error) { return procedureNames.Marshal(p) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Procedure) UnmarshalText(text []byte) error {
	return procedureNames.Unmarshal("procedure", text, p)
}
