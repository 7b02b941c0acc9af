package sbi

import (
	"regexp"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// HandoverTarget names a target outside 5GS.
type HandoverTarget struct {
	TargetMMEName  string `json:"targetMmeName,omitzero"`
	TargetMMERealm string `json:"targetMmeRealm,omitzero"`
	UTRANSRVCC     bool   `json:"utranSrvccInd,omitzero"`
}

// The patterns of NfInstanceId and Fqdn (TS 29.571).
var (
	uuid = regexp.MustCompile(`^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$`)
	fqdn = regexp.MustCompile(`^([[:alnum:]]([-[:alnum:]]{0,61}[[:alnum:]])?\.)+[[:alpha:]]{2,63}\.?$`)
)

// IsInstanceID reports whether text is an NF instance id.
func IsInstanceID(text string) bool { return uuid.MatchString(text) }

func isFQDN(text string) bool { return len(text) <= 253 && fqdn.MatchString(text) }

// CanName reports whether node is an AMF or an MME whose name the schema allows.
// Any other name is left out, or a strict GMLC would refuse the whole message.
func CanName(node location.Node) bool {
	return node.Kind == location.NodeAMF && IsInstanceID(node.Name) || node.Kind == location.NodeMME && isFQDN(node.Name)
}

func newHandoverTarget(node location.Node) HandoverTarget {
	target := HandoverTarget{UTRANSRVCC: node.Kind == location.NodeMSC}
	if node.Kind == location.NodeMME && CanName(node) {
		if target.TargetMMEName = node.Name; isFQDN(node.Realm) {
			target.TargetMMERealm = node.Realm
		}
	}
	return target
}

// node returns the target, which is the AMF with this id if no other is named.
func (t HandoverTarget) node(amfID string) location.Node {
	switch {
	case t.TargetMMEName != "":
		return location.Node{Kind: location.NodeMME, Name: t.TargetMMEName, Realm: t.TargetMMERealm}
	case t.UTRANSRVCC:
		return location.Node{Kind: location.NodeMSC}
	case amfID != "":
		return location.Node{Kind: location.NodeAMF, Name: amfID}
	}
	return location.Node{}
}

// ProvidePosInfo is the body of a 200 answer to ProvidePositioningInfo.
type ProvidePosInfo struct {
	Estimate
	Accuracy          string `json:"accuracyFulfilmentIndicator,omitzero"`
	TargetServingNode string `json:"targetServingNode,omitzero"`
	HandoverTarget
	PrivacyResult string `json:"locationPrivacyVerResult,omitzero"`
}

// The values of PrivacyResult.
const (
	LocationAllowed    = "LOCATION_ALLOWED"
	LocationNotAllowed = "LOCATION_NOT_ALLOWED"
)

// NewProvidePosInfo writes the answer's fix, cell and target, whatever its
// Result. It leaves PrivacyResult to the caller.
func NewProvidePosInfo(answer location.Answer, now time.Time) ProvidePosInfo {
	p := ProvidePosInfo{Estimate: newEstimate(answer.Fix, answer.Cell, now), HandoverTarget: newHandoverTarget(answer.Target)}
	if p.located() {
		p.Accuracy = fulfilments.name(answer.Fix.Accuracy)
	}
	if answer.Target.Kind == location.NodeAMF && CanName(answer.Target) {
		p.TargetServingNode = answer.Target.Name
	}
	return p
}

// Answer reads the one cell as Answer.Cell. The Result is Success, unless a
// PrivacyResult withholds consent and there is no estimate.
func (p *ProvidePosInfo) Answer(now time.Time) (location.Answer, error) {
	var c checker
	answer := location.Answer{Result: location.Success, Fix: p.read(&c, now, false), Target: p.node(p.TargetServingNode)}
	answer.Cell, answer.Fix.Cell = answer.Fix.Cell, location.Cell{}
	answer.Fix.Accuracy = fulfilments.lenient(p.Accuracy)
	if p.PrivacyResult != "" && p.PrivacyResult != LocationAllowed && !answer.Fix.HasEstimate() {
		answer.Result = location.Denied
	}
	if c.err != nil {
		return location.Answer{}, c.err
	}
	return answer, nil
}
