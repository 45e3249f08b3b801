let checksum n f =
  let rec go i total = if i = 0 then total else go (i - 1) ((total + f i) mod 1000003) in
  go n 0

let pure a = fun input -> Some (a, input)
let ( let* ) p f = fun input -> match p input with Some (a, rest) -> f a rest | None -> None
let bind = ( let* )
let map f p = bind p (fun a -> pure (f a))
let satisfy test = function c :: rest when test c -> Some (c, rest) | _ -> None
let symbol (wanted : char) = satisfy (fun c -> c = wanted)
let either first second input = match first input with None -> second input | found -> found

let rec chain step value input =
  match step value input with
  | Some (next, rest) -> chain step next rest
  | None -> Some (value, input)

let digit = map (fun c -> Char.code c - 48) (satisfy (fun c -> c >= '0' && c <= '9'))
let number = bind digit (chain (fun n -> map (fun d -> n * 10 + d) digit))

let infix sign combine operand =
  bind operand
    (chain (fun left ->
         let* _ = symbol sign in
         let* right = operand in
         pure (combine left right mod 10007)))

let rec nested depth =
  if depth = 0 then number
  else
    let inner = nested (depth - 1) in
    let group =
      let* _ = symbol '(' in
      let* value = inner in
      let* _ = symbol ')' in
      pure value
    in
    infix '+' ( + ) (infix '*' ( * ) (either number group))

let expression = nested 10

let rec formula depth k =
  if depth = 0 then string_of_int (k mod 9973)
  else "(" ^ formula (depth - 1) (k + 1) ^ "+17*" ^ formula (depth - 1) (k * 3 mod 9973) ^ ")"

let to_list text = List.init (String.length text) (String.get text)

let run n =
  let text = to_list (formula 7 n) in
  checksum n (fun i ->
      match expression (to_list (string_of_int (i mod 9973) ^ "*") @ text) with
      | Some (value, []) -> value
      | _ -> -1)

let () = Printf.printf "%d\n" (run (read_int ()))
