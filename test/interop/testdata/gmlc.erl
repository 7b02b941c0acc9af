%% A GMLC on Erlang/OTP's diameter, with all of its checks on.
%%
%% It reads one map of AVPs a line, and sends each in a Provide-Location-Request. It prints a line
%% for each event, answer and report: the kind, then tab-separated Name=value for what diameter
%% decoded, and error=... for what it did not like. It ends with its input.
-module(gmlc).
-export([main/1]).
-export([peer_up/3, peer_down/3, pick_peer/4, prepare_request/3, prepare_retransmit/3,
         handle_answer/4, handle_error/4, handle_request/3]).
-include_lib("diameter/include/diameter.hrl").

-define(ORIGIN, 'Origin-Host' => "gmlc.lab.example", 'Origin-Realm' => "lab.example").
-define(LOOPBACK, {127, 0, 0, 1}).

main(Arguments) ->
    ok = io:setopts([{encoding, unicode}]),
    ok = diameter:start(),
    ok = diameter:start_service(gmlc, service()),
    spawn_link(fun() -> diameter:subscribe(gmlc), open(Arguments), watch() end),
    serve().

service() ->
    Application = [{module, ?MODULE}, {answer_errors, callback}, {request_errors, callback}],
    [{'Vendor-Id', 0}, {'Product-Name', "gmlc.erl"}, {'Supported-Vendor-Id', [10415]},
     {'Vendor-Specific-Application-Id', [[{'Vendor-Id', 10415}, {'Auth-Application-Id', [16777255]}]]},
     {strict_mbit, true}, {strict_arities, true}, {decode_format, map}, {string_decode, false},
     {application, [{alias, base}, {dictionary, diameter_gen_base_rfc6733} | Application]},
     {application, [{alias, slg}, {dictionary, slg} | Application]}
     | maps:to_list(#{?ORIGIN})].

open(["connect", Port]) ->
    transport(connect, [{raddr, ?LOOPBACK}, {rport, list_to_integer(Port)}]);
open(["listen"]) ->
    print(listening, [integer_to_list(bound_port(transport(listen, [{port, 0}])))]).

transport(Role, Config) ->
    Options = [{transport_config, [{ip, ?LOOPBACK} | Config]}, {strict_capx, true}, {length_errors, exit}],
    {ok, Ref} = diameter:add_transport(gmlc, {Role, Options}),
    Ref.

bound_port(Ref) ->
    case [Port || {listen, Port, _} <- diameter_tcp:ports(Ref)] of
        [Port] -> Port;
        [] -> timer:sleep(10), bound_port(Ref)
    end.

watch() ->
    receive
        #diameter_event{info = {up, _, _, _, #diameter_packet{errors = Errors}}} -> print(up, errors(Errors));
        #diameter_event{info = {closed, _, Why, _}} -> print(closed, [term(Why)]);
        #diameter_event{info = {down, _, _, _}} -> print(down, []);
        #diameter_event{} -> ok
    end,
    watch().

serve() ->
    case io:read("") of
        {ok, AVPs} ->
            Base = #{?ORIGIN, 'Session-Id' => diameter:session_id("gmlc.lab.example"), 'Auth-Session-State' => 1,
                     'Destination-Host' => "mme.lab.example", 'Destination-Realm' => "lab.example"},
            spawn_link(fun() -> ask(maps:merge(Base, AVPs)) end),
            serve();
        eof ->
            halt(0)
    end.

ask(#{'Session-Id' := Session} = AVPs) ->
    case diameter:call(gmlc, slg, ['PLR' | AVPs], [{timeout, 20000}]) of
        #diameter_packet{msg = [_ | Answer]} = Packet ->
            Same = maps:get('Session-Id', Answer, none),
            Stray = not lists:member(Same, [iolist_to_binary(Session), [iolist_to_binary(Session)]]),
            print(answer, ["error=another Session-Id" || Stray] ++ describe(Packet));
        Failure ->
            print(answer, ["error=" ++ term(Failure)])
    end.

peer_up(_, _, State) -> State.
peer_down(_, _, State) -> State.
pick_peer([Peer | _], _, _, _) -> {ok, Peer}.
prepare_request(Packet, _, _) -> {send, Packet}.
prepare_retransmit(Packet, _, _) -> {send, Packet}.
handle_answer(Packet, _, _, _) -> Packet.
handle_error(Reason, _, _, _) -> {error, Reason}.

handle_request(#diameter_packet{msg = ['LRR' | #{'Session-Id' := Session}]} = Packet, _, _) ->
    print(report, describe(Packet)),
    {reply, ['LRA' | #{?ORIGIN, 'Session-Id' => Session, 'Auth-Session-State' => 1, 'Result-Code' => [2001]}]}.

describe(#diameter_packet{header = Header, avps = AVPs, errors = Errors}) ->
    #diameter_header{is_proxiable = P, is_error = E, is_retransmitted = T} = Header,
    [["flags=", [Letter || {Letter, true} <- [{$P, P}, {$E, E}, {$T, T}]]] | errors(Errors) ++ fields("", AVPs)].

errors(Errors) ->
    [case Error of
         {Code, #diameter_avp{code = AVP}} -> io_lib:format("error=~w in ~w", [Code, AVP]);
         _ -> "error=" ++ term(Error)
     end || Error <- Errors].

fields(Path, AVPs) -> lists:append([field(Path, AVP) || AVP <- AVPs]).

field(Path, [#diameter_avp{name = Name} = Group | Members]) ->
    flag_errors(Group) ++ fields([Path, atom_to_list(Name), "/"], Members);
field(_, #diameter_avp{name = 'Session-Id'} = AVP) ->
    flag_errors(AVP);
field(Path, #diameter_avp{name = undefined, code = Code, data = Data}) ->
    [[Path, integer_to_list(Code), "=", value('OctetString', Data)]];
field(Path, #diameter_avp{name = Name, type = Type, value = Value} = AVP) ->
    [[Path, atom_to_list(Name), "=", value(Type, Value)] | flag_errors(AVP)].

%% diameter itself does not compare a known AVP's M bit with the dictionary.
flag_errors(#diameter_avp{name = Name, is_mandatory = Mandatory}) ->
    {_, Flags, _} = slg:avp_header(Name),
    ["error=M bit of " ++ atom_to_list(Name) || Mandatory /= (Flags band 16#40 /= 0)].

value('OctetString', Octets) when is_binary(Octets) -> string:lowercase(binary:encode_hex(Octets));
value('Address', Address) when is_tuple(Address) -> inet:ntoa(Address);
value(_, Text) when is_binary(Text) -> Text;
value(_, Other) -> term(Other).

term(Term) -> io_lib:format("~0p", [Term]).

print(Kind, Fields) -> io:format("~ts~n", [lists:join("\t", [atom_to_list(Kind) | Fields])]).
