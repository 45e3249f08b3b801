let checksum n f =
  let rec go i total = if i = 0 then total else go (i - 1) ((total + f i) mod 1000003) in
  go n 0

type operator = Plus | Times | Remainder | Below
type expr = Literal of int | Variable of string | Binary of operator * expr * expr

type statement =
  | Assign of string * expr
  | Branch of expr * statement list * statement list
  | While of expr * statement list

let rec load name = function
  | [] -> 0
  | (key, value) :: rest -> if String.equal key name then value else load name rest

let rec save name value = function
  | [] -> [ (name, value) ]
  | ((key, _) as entry) :: rest ->
      if String.equal key name then (name, value) :: rest else entry :: save name value rest

let rec evaluate expr store =
  match expr with
  | Literal n -> n
  | Variable name -> load name store
  | Binary (Plus, a, b) -> evaluate a store + evaluate b store
  | Binary (Times, a, b) -> evaluate a store * evaluate b store
  | Binary (Remainder, a, b) -> evaluate a store mod evaluate b store
  | Binary (Below, a, b) -> if evaluate a store < evaluate b store then 1 else 0

let rec execute statement store =
  match statement with
  | Assign (name, expr) -> save name (evaluate expr store) store
  | Branch (test, yes, no) -> execute_all (if evaluate test store <> 0 then yes else no) store
  | While (test, body) ->
      if evaluate test store <> 0 then execute statement (execute_all body store) else store

and execute_all statements store =
  match statements with [] -> store | first :: rest -> execute_all rest (execute first store)

let add_to name amount = Assign (name, Binary (Plus, Variable name, amount))

let program =
  [ Assign ("n", Literal 2);
    While (Binary (Below, Variable "n", Variable "limit"),
      [ Assign ("d", Literal 2);
        Assign ("prime", Literal 1);
        While (Binary (Below, Binary (Times, Variable "d", Variable "d"), Binary (Plus, Variable "n", Literal 1)),
          [ Branch (Binary (Remainder, Variable "n", Variable "d"), [], [ Assign ("prime", Literal 0) ]);
            add_to "d" (Literal 1) ]);
        Branch (Variable "prime", [ add_to "sum" (Variable "n") ], []);
        add_to "n" (Literal 1) ]) ]

let run n = checksum n (fun i -> load "sum" (execute_all program [ ("limit", 50 + (i mod 50)) ]))

let () = Printf.printf "%d\n" (run (read_int ()))
