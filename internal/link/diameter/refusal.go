package diameter

import (
	"sync"
	"time"
)

// Refusal names why a connection or a message was turned away. The set is fixed, so it suits a metric label.
type Refusal string

// Reasons for which a connection is closed.
const (
	RefusedConnectionLimit     Refusal = "connection_limit"
	RefusedCapabilitiesTimeout Refusal = "capabilities_timeout"
	RefusedBeforeCapabilities  Refusal = "message_before_capabilities"
	RefusedUnknownPeer         Refusal = "unknown_peer"
	RefusedCertificate         Refusal = "certificate"
	RefusedNoCommonApplication Refusal = "no_common_application"
	RefusedNoCommonSecurity    Refusal = "no_common_security"
	RefusedSecondConnection    Refusal = "second_connection"
	RefusedMessageSize         Refusal = "message_size"
	RefusedFraming             Refusal = "framing"
)

// Reasons for which one message is refused or dropped. An open link stays up.
const (
	RefusedMalformed        Refusal = "malformed"
	RefusedApplication      Refusal = "unsupported_application"
	RefusedCommand          Refusal = "unsupported_command"
	RefusedDestination      Refusal = "wrong_destination"
	RefusedUnexpectedAnswer Refusal = "unexpected_answer"
	RefusedDuplicateLimit   Refusal = "duplicate_limit"
	RefusedSendQueue        Refusal = "send_queue"
	RefusedClosing          Refusal = "closing"
)

// maxLoggedText bounds text that came from a peer.
const maxLoggedText = 256

func clip[T text](s T) string {
	return string(s[:min(len(s), maxLoggedText)])
}

// maxRefusalLogs is how many lines one reason may log in a second, so that a flood cannot fill the host's disk.
const maxRefusalLogs = 10

type logBudget struct {
	mu     sync.Mutex
	second time.Duration
	used   map[Refusal]int
}

func (b *logBudget) allows(reason Refusal, now time.Duration) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if second := now.Truncate(time.Second); b.used == nil || second != b.second {
		b.second, b.used = second, make(map[Refusal]int)
	}
	b.used[reason]++
	return b.used[reason] <= maxRefusalLogs
}

// refuse counts and logs a refusal. The caller holds no lock.
func (l *link) refuse(reason Refusal, detail string) {
	n := l.node
	if n.config.OnRefusal != nil {
		n.config.OnRefusal(reason)
	}
	if !n.logBudget.allows(reason, n.now()) {
		return
	}
	line := n.config.Logger.Warn().Str("reason", string(reason)).Str("peer", l.host()).Str("address", l.address)
	if claimed := l.claimed.Load(); claimed != nil && !l.isOpen() {
		line = line.Str("origin_host", claimed.host).Str("origin_realm", claimed.realm)
	}
	line.Str("detail", clip(detail)).Msg("diameter refusal")
}
